# shellcheck shell=bash
# What every script needs: where things are, and how to get what the machine lacks.

repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/kickstart
# shellcheck disable=SC2034 # read by the scripts that source this one
guest_root=$cache/root
# shellcheck disable=SC2034 # read by the scripts that source this one
artifacts=$repo/artifacts
export PATH=$PATH:/usr/sbin:/sbin DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

say() { printf '==> %s\n' "$*" >&2; }

die() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    else
        command -v sudo >/dev/null || die "'$1' needs root and there is no sudo; run this script as root"
        sudo "$@"
    fi
}

# Installs those of the named Debian or Ubuntu packages that are missing.
need_packages() {
    command -v dpkg-query >/dev/null || die "this script installs with apt; on this system install by hand: $*"
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query --show --showformat ' ${db:Status-Status}' "$package" 2>/dev/null) == *' installed'* ]] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "Installing with apt: ${missing[*]}"
    as_root apt-get update -qq >&2 || say "apt-get update reported errors; going on with the lists it has"
    # Another test, or the machine's own upgrades, may hold dpkg's lock.
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 install -qq --yes --no-install-recommends \
        "${missing[@]}" >/dev/null
}

# Puts a .NET SDK that satisfies global.json on the PATH.
need_dotnet() {
    has_sdk() { (cd "$repo" && dotnet --version) >/dev/null 2>&1; }
    has_sdk && return
    if [ ! -x "$cache/dotnet/dotnet" ]; then
        need_packages ca-certificates curl
        say "Installing the .NET 10 SDK into $cache/dotnet"
        curl --fail --silent --show-error --location https://dot.net/v1/dotnet-install.sh |
            bash -s -- --channel 10.0 --install-dir "$cache/dotnet" >&2
    fi
    # The SDK's own programs want ICU unless told otherwise.
    export DOTNET_ROOT=$cache/dotnet PATH=$cache/dotnet:$PATH DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1
    has_sdk || die "the .NET 10 SDK is missing; install it from https://dot.net"
}

# The fleet's page is bundled with npm. A Node.js from elsewhere brings its own, and conflicts with Debian's.
need_npm() { command -v npm >/dev/null || need_packages nodejs npm; }

# Waits until no other script is filling the named part of the cache.
lock_cache() {
    mkdir -p "$cache"
    exec 9>"$cache/$1.lock"
    flock 9
}

# A cached item is current while the files that describe it are unchanged.
recipe_of() { cat "$@" | sha256sum | cut -d' ' -f1; }
is_current() { [ "$(cat "$1" 2>/dev/null)" = "$2" ]; }

guest_kernel_version() { basename "$(find "$guest_root/usr/lib/modules" -mindepth 1 -maxdepth 1 -type d | sort -V | tail -1)"; }

# Prints the Debian archive that this machine's apt uses, or with "security" that of its security updates. $DEBIAN_MIRROR names another.
debian_mirror() {
    local found
    if [ -n "${DEBIAN_MIRROR:-}" ]; then
        echo "${DEBIAN_MIRROR%/}${1:+-$1}"
        return
    fi
    # shellcheck disable=SC2016 # apt's own variables
    found=$(apt-get indextargets --format '$(REPO_URI)' "Label: Debian${1:+-Security}" | sed -n '1s|/$||p')
    [ -n "$found" ] || die "apt knows no Debian archive here; run 'apt-get update', or set DEBIAN_MIRROR"
    echo "$found"
}
