
# For the demo: once the system is up, it shows its state on the console and powers off.
%post --erroronfail
cat >/usr/local/sbin/show-state <<'SCRIPT'
#!/bin/sh
echo "demo: multi-user.target is $(systemctl is-active multi-user.target)"
echo "demo: / is on $(findmnt --noheadings --output SOURCE /)"
echo "demo: swap is on $(swapon --noheadings --show=NAME,SIZE)"
echo "demo: motd: $(cat /etc/motd)"
echo "demo: failed units: $(systemctl --failed --no-legend | wc -l)"
findmnt --real
systemctl poweroff
SCRIPT
chmod +x /usr/local/sbin/show-state
cat >/etc/systemd/system/show-state.service <<'UNIT'
[Unit]
After=multi-user.target
[Service]
Type=oneshot
ExecStart=/usr/local/sbin/show-state
StandardOutput=tty
TTYPath=/dev/console
[Install]
WantedBy=multi-user.target
UNIT
systemctl enable show-state.service
systemctl mask serial-getty@ttyS0.service
%end
