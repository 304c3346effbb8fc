// The slider that shows the ties over time, above bars for how many stood at each stop.

function timeInWords(viewer) {
  const { stops } = viewer.scene.slider;
  const stop = stops[viewer.stop ?? stops.length - 1];
  return `${counted(viewer.graph.tieCount, "tie")} at the end of ${stop}`;
}

function offerSlider(viewer) {
  const { slider } = viewer.scene;
  if (!slider) return;

  const input = byId("time");
  const bars = barsFor(slider);
  byId("time-bars").replaceChildren(...bars);
  input.max = slider.stops.length - 1;
  input.value = input.max;

  function describe() {
    const words = timeInWords(viewer);
    byId("time-words").textContent = words;
    input.setAttribute("aria-valuetext", words);
    bars.forEach((bar, stop) => bar.classList.toggle("past", stop <= input.valueAsNumber));
  }
  input.oninput = () => viewer.goToStop(input.valueAsNumber);
  viewer.on(["time"], describe);
  describe();
}

function barsFor({ stops, spans }) {
  const gains = new Array(stops.length + 1).fill(0);
  for (let at = 0; at < spans.length; at += 4) {
    gains[spans[at + 2]]++;
    gains[spans[at + 3]]--;
  }

  const totals = [];
  let standing = 0;
  for (const gain of gains.slice(0, stops.length)) {
    standing += gain;
    totals.push(standing);
  }

  const most = Math.max(1, ...totals);
  return totals.map(total => {
    const bar = element("i");
    bar.style.height = `${100 * total / most}%`;
    return bar;
  });
}
