liveimg --url={{ image }}
network --hostname={{ hostname }}
bootloader --leavebootorder --timeout=0
reboot

%post --erroronfail
echo 'echo "demo: $(cat /etc/hostname) is up; /srv/note: $(cat /srv/note)"' >/etc/rc.local
%end

# UEFI would try every other kind of network boot before the disk, for minutes. Keep PXE first, and put the new system second.
%post --nochroot --erroronfail
[ -d /sys/firmware/efi ] || exit 0
efibootmgr --quiet --bootorder "$(efibootmgr | sed -n 's/^BootCurrent: //p'),$(efibootmgr | sed -n 's/^BootOrder: .*,//p')"
%end
