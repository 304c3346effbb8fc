// Bluesky's test network listens on every interface. Loaded with --import, this keeps it on loopback.
import net from "node:net";

const listen = net.Server.prototype.listen;

net.Server.prototype.listen = function (first, ...rest) {
  const given = typeof first === "object" && first !== null ? first : { port: Number(first) || 0 };
  const callbacks = [first, ...rest].filter((argument) => typeof argument === "function");
  // Naming a host makes listen() look it up first, while callers expect address() to answer at once.
  this.once("listening", () => callbacks.forEach((callback) => callback.call(this)));
  this._listen2("127.0.0.1", given.port ?? 0, 4);
  return this;
};

// Nor may it call out, whatever its defaults name.
const connect = net.Socket.prototype.connect;

net.Socket.prototype.connect = function (...given) {
  const [first, second] = Array.isArray(given[0]) ? given[0] : given;
  const host = (typeof first === "object" ? first.host : typeof second === "string" && second) || "localhost";
  if (["localhost", "127.0.0.1"].includes(host)) return connect.apply(this, given);
  process.nextTick(() => this.destroy(new Error(`${host} is not on loopback`)));
  return this;
};
