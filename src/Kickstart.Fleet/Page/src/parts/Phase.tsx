import { sentence } from "../words";

/** In the order of an install, each with its look and its meaning. */
const PHASES: Record<string, [tone: string, meaning: string, label?: string]> = {
  undiscovered: ["idle hollow", "Its disks are not known yet."],
  ready: ["idle", "Its disks are known, and it was never armed."],
  armed: ["warn hollow", "It is armed, and has not booted from the network.", "armed, not booted"],
  waiting: ["queued", "It is armed, and waits for its turn.", "waiting in line"],
  restarting: ["busy", "Its controller is restarting it."],
  booting: ["busy", "It has the installer."],
  installing: ["busy", "It has its file."],
  done: ["good hollow", "It has installed. Its new system has not reported its first boot."],
  booted: ["good", "Its new system has reported its first boot."],
  "dry-run": ["idle", "It accepted its plan, and wrote nothing."],
  failed: ["bad", "Its install failed."],
  unconfirmed: ["bad hollow", "It restarted or fell silent before its result arrived."],
  conflict: ["bad hollow", "It is not known which machine it is."],
  cancelled: ["idle hollow", "It was disarmed."],
};

export const isOpen = (phase: string) => ["armed", "waiting", "restarting", "booting", "installing"].includes(phase);

const labelOf = (phase: string) => PHASES[phase]?.[2] ?? phase;

const inOrder = (counts: Record<string, number>, also?: string | null) =>
  Object.keys(PHASES).filter(phase => counts[phase] || phase === also);

export const Badge = ({ tone, text, meaning }: { tone: string; text: string; meaning?: string }) => (
  <span class={`badge ${tone}`} title={meaning}>
    {text}
  </span>
);

export const Phase = ({ phase }: { phase: string }) => (
  <Badge tone={PHASES[phase]?.[0] ?? "idle"} text={labelOf(phase)} meaning={PHASES[phase]?.[1]} />
);

/** The count of each phase, as links that filter by it. */
export function PhaseFilter(props: { counts: Record<string, number>; chosen: string | null; link: (phase: string | null) => string }) {
  const { counts, chosen, link } = props;
  return (
    <nav class="chips" aria-label="States">
      {inOrder(counts, chosen).map(phase => (
        <a key={phase} class={`badge ${PHASES[phase]?.[0]}`} href={link(phase === chosen ? null : phase)} aria-current={phase === chosen}>
          {`${(counts[phase] ?? 0).toLocaleString("en")} ${labelOf(phase)}`}
        </a>
      ))}
    </nav>
  );
}

export function PhaseBar({ counts }: { counts: Record<string, number> }) {
  const phases = inOrder(counts).reverse();
  return (
    <div class="bar" role="img" aria-label={phases.map(phase => `${counts[phase]} ${labelOf(phase)}`).join(", ")}>
      {phases.map(phase => (
        <span key={phase} class={PHASES[phase]?.[0]} style={{ flexGrow: counts[phase] }} title={`${counts[phase]} ${labelOf(phase)}`} />
      ))}
    </div>
  );
}

/** The step that an install is at, or why it stands where it does. */
export function Progress({ of }: { of: { phase: string; step: number; steps: number; detail: string; warnings: readonly string[] } }) {
  if (of.phase === "installing" && of.steps > 0) {
    return (
      <div class="progress">
        <progress max={of.steps} value={of.step} aria-label="Steps" />
        <span>{`Step ${of.step} of ${of.steps}: ${of.detail}`}</span>
      </div>
    );
  }

  return <span class="detail">{of.phase === "installing" ? "Reading its disks and its OS image" : sentence(of.detail)}</span>;
}
