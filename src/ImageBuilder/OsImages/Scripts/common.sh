# shellcheck shell=bash
# What the build of an image does whichever package manager fills it.

root=/mnt/tree/root
umask 022

# Before any package's script runs.
prepare() {
    mkdir -p "$root/etc/dracut.conf.d"
    echo hostonly=no >"$root/etc/dracut.conf.d/99-kickstart-build.conf"
}

# Removes what came from the builder or must differ on each machine, adds our own files, and prints the tar.
finish() {
    cd "$root" || exit
    rm -f etc/dracut.conf.d/99-kickstart-build.conf etc/hostname etc/ssh/ssh_host_* var/lib/{dbus/machine-id,systemd/random-seed} \
        etc/ssl/{private/ssl-cert-snakeoil.key,certs/ssl-cert-snakeoil.pem} etc/.resolv.conf.*
    rmdir --ignore-fail-on-non-empty etc/dracut.conf.d
    [ -L etc/resolv.conf ] || rm -f etc/resolv.conf

    # An install makes these anew where it finds them.
    for file in etc/machine-id etc/dropbear/dropbear_*_host_key; do [ ! -f "$file" ] || : >"$file"; done
    [ -s etc/hosts ] || printf '127.0.0.1\tlocalhost\n::1\tlocalhost\n' >etc/hosts
    cp -R --no-preserve=mode /mnt/config/final/. .

    tar --create --format=posix --sort=name --sparse --numeric-owner --one-file-system --pax-option=delete=atime,delete=ctime \
        --xattrs --xattrs-include='*' --xattrs-exclude=security.selinux --blocking-factor=512 .
}
