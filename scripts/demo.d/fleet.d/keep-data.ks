clearpart --list=vda2
part / --size=1GiB
part /srv --onpart=LABEL=data --noformat
%include system.ks
