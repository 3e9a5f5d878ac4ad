discovery: fresh

variables:
  image: http://192.0.2.1:8081/payloads/tiny-os.tar

profiles:
  fresh:
    kickstart: fresh.ks
    kernel: boot/vmlinuz
    initramfs: boot/initramfs.img
    arguments: console=ttyS0 quiet no_timer_check rd.emergency=poweroff
  keep-data:
    kickstart: keep-data.ks
    kernel: boot/vmlinuz
    initramfs: boot/initramfs.img
    arguments: console=ttyS0 quiet no_timer_check rd.emergency=poweroff
