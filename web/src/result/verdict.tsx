/** What became of a job, in plain words. */
import type { ComponentChildren } from "preact";
import { isLive, type Result, type Status, type Step, type Uncertainty } from "../api/types";
import { formatFigure } from "../common/figure";
import {
  formatCount,
  formatPercent,
  formatSeconds,
  plural,
  roundedUp,
  sentence,
} from "../common/format";
import { describeProgress } from "../jobs/job-state";

/** What happened, and what to try when the solver's own message is not enough. */
const FAILURES: Partial<Record<string, [string, string]>> = {
  invalid_job: ["The job is not valid", "Edit the job: the editor marks each fault at its field."],
  meshing_failed: [
    "The geometry could not be meshed",
    "Look in the drawing for slivers and edges that nearly touch, or give a smaller mesh.size.",
  ],
  no_equilibrium: [
    "Nothing holds a body against its load",
    "Check in the drawing that supports or closed contacts stop each body from sliding, turning and lifting off.",
  ],
  not_converged: [
    "The contact iterations did not settle",
    "Try a lower friction coefficient or a finer first mesh, and check that no body is barely held.",
  ],
  out_of_memory: [
    "The job ran out of memory",
    "Loosen the target, set limits.max_elements, or use symmetry.",
  ],
  timeout: [
    "The job ran past the server’s time limit",
    "Set limits.max_seconds, so that it ends in time with its best result so far.",
  ],
  crashed: [
    "The solver stopped unexpectedly",
    "Send the job and its log to whoever runs this server.",
  ],
};

function Frame(props: { tone: string; title: string; children: ComponentChildren }) {
  return (
    <section id="verdict" class={`card verdict ${props.tone}`}>
      <h2 aria-live="polite">{props.title}</h2>
      {props.children}
    </section>
  );
}

function peak(figures: [value: number, error?: Uncertainty][]): string {
  const [value, error] = figures.sort(([a], [b]) => b - a).at(0) ?? [];
  return formatFigure(value, error);
}

function mainFigures({ mesh, contacts, bodies, seconds }: Result): string[][] {
  return Object.entries({
    "Peak contact pressure": peak(
      Object.values(contacts).map((each) => [each.max_pressure, each.max_pressure_error]),
    ),
    "Peak von Mises stress": peak(
      Object.values(bodies).map((each) => [each.max_von_mises, each.max_von_mises_error]),
    ),
    "Largest displacement": peak(Object.values(bodies).map((each) => [each.max_displacement])),
    [mesh.degree === 2 ? "Quadratic elements" : "Linear elements"]: formatCount(mesh.elements),
    Time: formatSeconds(seconds),
  });
}

function stepFigure({ elements, error }: Step, index: number): string[] {
  return [`Step ${index}: ${plural(elements, "element")}`, formatPercent(error ?? NaN)];
}

function Figures({ figures }: { figures: string[][] }) {
  return (
    <dl class="figures">
      {figures.map(([name, figure]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{figure}</dd>
        </div>
      ))}
    </dl>
  );
}

function headline({ error, target_met, target_accuracy }: Result): string {
  const reached = error.guaranteed
    ? `error ε is at most ${formatPercent(roundedUp(error.relative))}`
    : `error ε is estimated at ${formatPercent(error.relative)}`;
  return target_met === null
    ? `Solved once: the ${reached}`
    : `Target of ${formatPercent(target_accuracy ?? NaN)} ${target_met ? "met" : "not met"}: the ${reached}`;
}

function Solved({ result }: { result: Result }) {
  const { error, target_met, warnings, flags, checks } = result;
  const suspect = flags?.filter(({ severity }) => severity === "suspect") ?? [];
  const notes = flags?.filter((flag) => !suspect.includes(flag));
  const failed = checks.filter(({ passed }) => !passed);
  const names = failed.map(({ name }) => name).join(", ");
  const failure = `${failed.length} of ${plural(checks.length, "check")} failed: ${names}`;
  // The gravest comes first.
  const [title, ...lesser] = [
    ...(suspect.length > 0 ? ["Suspect: do not use these numbers"] : []),
    ...(failed.length > 0 ? [failure] : []),
    headline(result),
  ];
  const tone = lesser.length > 0 ? "bad" : target_met === false ? "warn" : "good";
  const reasons = error.caveats.map((code) => sentence(error.explanations[code] ?? code));
  return (
    <Frame tone={tone} title={title}>
      {suspect.map(({ message }) => (
        <p class="suspicion">{sentence(message)}</p>
      ))}
      {lesser.map((line) => (
        <h3>{line}.</h3>
      ))}
      {error.guaranteed ? (
        <p>
          <strong>Guaranteed.</strong> This bound on the distance from the model’s exact solution is
          proved.
        </p>
      ) : (
        <div>
          <strong>Not guaranteed.</strong>
          <ul>
            {reasons.map((reason) => (
              <li>{reason}</li>
            ))}
          </ul>
        </div>
      )}
      <Figures figures={mainFigures(result)} />
      {notes
        ? notes.map(({ message }) => <p class="note">{sentence(message)}</p>)
        : warnings.map((warning) => <p class="warning">{sentence(warning)}</p>)}
      <p class="muted">
        ε measures the whole solution in energy, not the stress at one point. It is about half the
        usual relative energy error.
      </p>
    </Frame>
  );
}

export function Verdict({ status, result }: { status: Status; result: Result | undefined }) {
  const latest = status.steps.at(-1);
  const soFar = latest
    ? `The last step reached ε = ${formatPercent(latest.error ?? NaN)} with ${plural(latest.elements, "element")}.`
    : "No step has finished.";
  if (result) {
    return <Solved result={result} />;
  }
  if (status.error) {
    const [title, advice] = FAILURES[status.error.code] ?? ["The job failed", "Read its log."];
    return (
      <Frame tone="bad" title={title}>
        <p>{sentence(status.error.message)}</p>
        <p>
          <strong>What to try.</strong> {advice}
        </p>
        {latest && <p class="muted">{soFar}</p>}
      </Frame>
    );
  }
  const ended = status.state === "cancelled" ? "Cancelled" : "Fetching the result…";
  return (
    <Frame tone="" title={isLive(status) ? describeProgress(status) : ended}>
      <p>{soFar}</p>
      {isLive(status) && <progress value={status.progress.fraction} aria-label="Progress" />}
      {latest && <Figures figures={status.steps.map(stepFigure).slice(-15)} />}
    </Frame>
  );
}
