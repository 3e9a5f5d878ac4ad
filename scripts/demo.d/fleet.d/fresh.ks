clearpart --all --initlabel --disklabel=gpt
reqpart
part / --size=1GiB
part /srv --grow --label=data
%include system.ks

%post --erroronfail
echo "written by the first install of $KS_VAR_hostname" >/srv/note
%end
