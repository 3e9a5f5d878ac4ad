liveimg --url={{ image }}
network --hostname={{ hostname }}
bootloader --leavebootorder --timeout=0 --append=panic=-1
reboot

# The tiny OS powers off after rc.local, so that waits for the first-boot reporter, which the installer adds to it.
%post --erroronfail
echo "address=$KS_VAR_address" >/etc/rc.local
cat >>/etc/rc.local <<'END'
card=$(basename /sys/class/net/e*)
ip address add "$address/24" dev "$card"
ip link set "$card" up
wait
left=$(grep -rlE '"[b]ooted"|first-[b]oot' /etc || echo gone)
echo "demo: $(cat /etc/hostname) is up; /srv/note: $(cat /srv/note); reporter: $left"
END
%end

# UEFI would try every other kind of network boot before the disk, for minutes. Keep PXE first, and put the new system second.
%post --nochroot --erroronfail
efibootmgr 2>/dev/null | grep -q '^BootCurrent' || exit 0
efibootmgr --quiet --bootorder "$(efibootmgr | sed -n 's/^BootCurrent: //p'),$(efibootmgr | sed -n 's/^BootOrder: .*,//p')"
%end
