#!/usr/bin/env bash
# Installs the third-party servers that `pytest -m servers` crawls, into .servers/.
# Finished steps are skipped. Missing Debian packages are installed with apt, which needs root.
set -euo pipefail

NODE_VERSION=22.23.3
NPM_PACKAGES=(@atproto/dev-env@0.6.7 @fedify/fedify@2.3.6 @fedify/vocab@2.3.6 @hono/node-server@2.1.13)
MASTODON_MOCK=mastodon-mock==0.6.1
GITEA=gitea==1.25.5
RATTLER=py-rattler==0.28.0

servers="$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)/.servers"

install_debian_packages() {
    local missing=()
    compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || command -v initdb >/dev/null || missing+=(postgresql)
    command -v npm >/dev/null || missing+=(npm)
    command -v g++ >/dev/null || missing+=(g++)
    command -v git >/dev/null || missing+=(git)
    command -v make >/dev/null || missing+=(make)
    python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
    ((${#missing[@]})) || return 0
    if ((EUID != 0)) || ! command -v apt-get >/dev/null; then
        echo "Install these packages, then run this again: ${missing[*]}" >&2
        exit 1
    fi
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${missing[@]}"
}

install_node_servers() {
    local runtime gyp
    runtime="node-$(node --print 'process.platform + "-" + process.arch')"
    echo '{"private": true, "type": "module"}' >package.json
    npm install --ignore-scripts --no-package-lock --no-audit --no-fund --save-exact --loglevel=error \
        "$runtime@$NODE_VERSION" "${NPM_PACKAGES[@]}"
    ln -s "node_modules/$runtime" runtime

    # better-sqlite3 would download a binary. Build it against the pinned Node's own headers instead.
    gyp="$(npm run --silent env | sed -n 's/^npm_config_node_gyp=//p')"
    local home="$PWD/runtime"
    find node_modules -type d -path '*node_modules/better-sqlite3' | while read -r folder; do
        (cd "$folder" && PATH="$home/bin:$PATH" CFLAGS="-O0 -w" CXXFLAGS="-O0 -w" \
            node "$gyp" rebuild --release --silent --nodedir="$home")
    done
}

install_mastodon_mock() {
    python3 -m venv .
    bin/pip install --quiet "$MASTODON_MOCK"
}

# Debian has neither Gitea nor a conda client. Where micromamba is missing, conda's own Python library serves.
install_gitea() {
    if command -v micromamba >/dev/null; then
        micromamba create --quiet --yes --no-deps --prefix "$PWD/env" --override-channels -c conda-forge "$GITEA"
        return
    fi
    python3 -m venv client
    client/bin/pip install --quiet "$RATTLER"
    client/bin/python - "$GITEA" "$PWD/env" <<'PYTHON'
import asyncio, sys
from rattler import VirtualPackage, install, solve

async def main(package, prefix):
    records = await solve(["conda-forge"], [package], virtual_packages=VirtualPackage.detect())
    await install([each for each in records if each.name.normalized == "gitea"], prefix, show_progress=False)

asyncio.run(main(*sys.argv[1:]))
PYTHON
}

# step FOLDER VERSIONS FUNCTION: runs FUNCTION in an empty FOLDER, unless it holds these versions already.
step() {
    local folder="$servers/$1"
    local stamp="$folder: $2"  # with the path, because a virtual environment cannot be moved
    [[ -f "$folder/installed" && "$(<"$folder/installed")" == "$stamp" ]] && return 0
    echo "Installing $2"
    rm -rf "$folder"
    mkdir -p "$folder"
    (cd "$folder"; "$3")
    echo "$stamp" >"$folder/installed"
}

install_debian_packages
step mastodon-mock "$MASTODON_MOCK" install_mastodon_mock
step gitea "$GITEA" install_gitea
step node "node@$NODE_VERSION ${NPM_PACKAGES[*]}" install_node_servers
echo "The test servers are installed in .servers/."
