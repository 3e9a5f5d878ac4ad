namespace Kickstart.Planner.Keys;

/// <summary>
/// <c>--unlock=tpm2</c>. The installer has booted otherwise than the new system will, so it cannot know that one's PCRs. It binds to
/// the TPM alone; the first boot binds to its own PCRs, and then removes the first binding.
/// </summary>
internal sealed class Tpm2Unlock : IUnlockMethod
{
    private const string Script = "/etc/kickstart/bind-tpm2", Unit = "kickstart-bind-tpm2.service";

    // A power cut at any point leaves a binding that opens the volume, and the next boot goes on from there.
    private const string Rebind = """
        #!/bin/sh
        set -eu
        export TMPDIR=/run

        # slots has|lacks: the volume's bindings to the TPM, with the wanted PCRs or not.
        slots() {
            listed=$(clevis luks list -d "$device")
            echo "$listed" | while read -r slot pin settings; do
                case $pin:$settings in tpm2:*\"pcr_ids\":\"$pcrs\"*) kind=has ;; tpm2:*) kind=lacks ;; *) continue ;; esac
                [ "$kind" != "$1" ] || echo "${slot%:}"
            done
        }

        # Prints the key of the first of these slots that the TPM opens now.
        key_of() {
            for slot; do clevis luks pass -d "$device" -s "$slot" 2>/dev/null && return; done
            return 1
        }

        bind() {
            device=/dev/disk/by-uuid/$1 pcrs=$2
            weak=$(slots lacks)
            [ -n "$weak" ] || return 0
            if ! key_of $(slots has) >/dev/null; then
                key=$(key_of $weak)
                printf %s "$key" | clevis luks bind -f -k - -d "$device" tpm2 "{\"pcr_bank\":\"sha256\",\"pcr_ids\":\"$pcrs\"}"
                key_of $(slots has) >/dev/null
            fi
            for slot in $weak; do clevis luks unbind -f -d "$device" -s "$slot" </dev/null; done
        }


        """;

    // Straight from our own initramfs, the PCRs are still the installer's. Logins wait, so that nobody who sees a prompt packs the
    // machine up before it is bound.
    private const string Service = $"""
        [Unit]
        Description=Bind the encrypted volumes to this boot's PCRs
        ConditionPathExists=!/run/kickstart
        Before=systemd-user-sessions.service

        [Service]
        Type=oneshot
        TimeoutStartSec=5min
        ExecStart=/bin/sh {Script}
        ExecStartPost=/bin/rm {Script} /etc/systemd/system/{Unit} /etc/systemd/system/multi-user.target.wants/{Unit}

        [Install]
        WantedBy=multi-user.target

        """;

    public UnlockKind Kind => UnlockKind.Tpm2;

    public IEnumerable<PackageNeed> Packages => [.. Clevis.Packages, new("clevis-tpm2", "tpm2-tools")];

    public static bool IsUsedBy(SystemLayout layout) => layout.Devices.Any(device => device.Encryption is { Pcrs: [_, ..] });

    public IEnumerable<Diagnostic> Check(EncryptedVolume volume, UnlockContext context) =>
        context.Mode == RunMode.DiskImage
            ? [KeyCodes.CannotUnlock.At(volume.Span, "a disk image cannot be bound to the TPM of the machine that will boot it",
                "install on that machine, or use --unlock=tang")]
        : context.Machine.HasTpm == false
            ? [KeyCodes.CannotUnlock.At(volume.Span, "the machine has no TPM 2.0",
                "turn it on in the firmware's settings, or use --unlock=tang; 'kickstart try' takes --tpm")]
        : [.. Clevis.Check(volume, context), Protection(volume, context.Machine)];

    public IEnumerable<Obstacle> Lacks(BootInputs job) =>
    [
        .. Clevis.Lacks(job, ("clevis-encrypt-tpm2", "clevis-tpm2"), ("tpm2_createprimary", "tpm2-tools")),
        .. job.Facts.HasSystemd ? [] : new[] { Obstacle.Lacking("it has no systemd to complete the binding with", "systemd") },
    ];

    // The settings are always given, because the tools' defaults differ by version.
    public IEnumerable<PlanAction> Enroll(BootInputs job, IReadOnlyList<EncryptedVolume> volumes) =>
    [
        .. volumes.Select(volume => volume.HeaderStep(
            $"Bind {volume} to the TPM; the first boot adds PCR {Pcrs(volume)}, and removes any other binding to it",
            Clevis.Bind(volume, Kind, """{"hash":"sha256","key":"ecc","pcr_bank":"sha256"}"""))),
        BootInputs.Write(Script, Rebind + string.Concat(volumes.Select(volume => $"bind {volume.Mapping.OwnUuid} {Pcrs(volume)}\n"))),
        BootInputs.Write($"/etc/systemd/system/{Unit}", Service),
        AttachScript.Enable(Unit),
    ];

    private static string Pcrs(EncryptedVolume volume) => string.Join(',', volume.Line!.Pcrs);

    private static Diagnostic Protection(EncryptedVolume volume, Inventory machine) => volume.Line!.Pcrs switch
    {
        [7] when machine is { HasTpm: true, SecureBoot: false } => KeyCodes.NoSecureBoot.At(volume.Span,
            "Secure Boot is off, so the TPM opens the volume for any system that boots on this machine; it protects only a removed disk",
            "turn Secure Boot on before the install; doing so later brings the passphrase prompt back"),
        [7] => KeyCodes.Protection.At(volume.Span,
            "the TPM protects a removed disk, not a stolen machine: PCR 7 covers neither the initramfs nor the kernel's arguments",
            "keep the passphrase or the recovery key: a firmware's dbx update can bring the prompt back"),
        _ => KeyCodes.Protection.At(volume.Span, $"the TPM opens the volume while PCR {Pcrs(volume)} are as at the first boot",
            "keep the passphrase or the recovery key: any update of what they measure brings the prompt back"),
    };
}
