liveimg --url={{ image }}
network --hostname={{ hostname }}
bootloader --leavebootorder --timeout=0
reboot

%post --erroronfail
echo 'echo "demo: $(cat /etc/hostname) is up; /srv/note: $(cat /srv/note)"' >/etc/rc.local
%end
