# shellcheck shell=bash disable=SC2154 # common.sh sets the variables
# Real Debian roots for the tests.

# bootstrap NAME PACKAGE...: leaves one with those packages at $cache/NAME.tar.zst, unless it is there.
# $suite names another release than Debian 12, and $finish is a command that runs inside it last.
bootstrap() {
    local name=$1 image=$cache/$1.tar.zst recipe
    shift
    lock_cache "$name"
    recipe=$(echo "$*${suite:-}${finish:-}" | recipe_of -)
    if ! is_current "$image.recipe" "$recipe"; then
        need_packages mmdebstrap debian-archive-keyring zstd
        say "Making the Debian root $image with mmdebstrap, once (some minutes)"
        # Another user than root gets a user namespace, and needs no sudo.
        # shellcheck disable=SC2016 # mmdebstrap's shell expands the hook
        FINISH=${finish:-true} mmdebstrap --variant=minbase --include="$*" --format=tar --customize-hook='chroot "$1" sh -ec "$FINISH"' \
            --dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/man/*' \
            "${suite:-bookworm}" - 2>"$cache/$name.log" | zstd -q -T0 -f -o "$image.new" || die "mmdebstrap failed; see $cache/$name.log"
        mv "$image.new" "$image"
        echo "$recipe" >"$image.recipe"
    fi
    exec 9>&-
}
