/** The result's figures. */
import type { ComponentChildren } from "preact";
import type { Result, Step } from "../api/types";
import { formatChecked, formatFigure } from "../common/figure";
import { formatCount, formatNumber, formatPercent, formatSeconds } from "../common/format";
import { AXES } from "../scene/axes";
import { comparedNames } from "./convergence";

interface TableProps {
  id: string;
  title: string;
  note?: string;
  headings: string[];
  /** Each begins with its name. */
  rows: ComponentChildren[][];
}

function Table({ id, title, note, headings, rows }: TableProps) {
  return rows.length === 0 ? null : (
    <section class={headings.length > 6 ? "card padded scroll wide" : "card padded scroll"} id={id}>
      <div class="heading">
        <h2>{title}</h2>
        <span class="muted">{note}</span>
      </div>
      <table>
        <thead>
          <tr>
            {headings.map((heading, column) => (
              <th class={column > 0 ? "number" : undefined}>{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([name, ...cells]) => (
            <tr>
              <th scope="row">{name}</th>
              {cells.map((cell) => (
                <td class="number">{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

/** Components of one vector or tensor. Those that are only round-off beside the rest show as 0. */
function components(values: number[], rest = values): string[] {
  const largest = Math.max(...rest.map(Math.abs));
  return values.map((value) => formatNumber(Math.abs(value) < 1e-10 * largest ? 0 : value));
}

function Probes({ probes, axes }: { probes: Result["probes"]; axes: string[] }) {
  const stresses = ["xx", "yy", "zz", "xy", "yz", "xz"].slice(0, axes.length === 3 ? 6 : 4);
  return (
    <Table
      id="probes"
      title="Probes"
      headings={[
        "Probe",
        ...axes.map((axis) => `u ${axis}`),
        ...[...stresses, "1", "3"].map((name) => `σ ${name}`),
        "Von Mises",
        "Pressure",
      ]}
      rows={Object.entries(probes).map(([name, probe]) => [
        name,
        ...components(probe.displacement.slice(0, axes.length)),
        ...components([
          ...stresses.map((component) => probe.stress[component]),
          Math.max(...probe.principal),
          Math.min(...probe.principal),
        ]),
        formatFigure(probe.von_mises, probe.von_mises_error),
        formatFigure(probe.pressure, probe.pressure_error),
      ])}
    />
  );
}

function Checks({ result }: { result: Result }) {
  return (
    <Table
      id="checks"
      title="Checks"
      headings={["Check", "Value", "At least", "At most", "Outcome"]}
      rows={result.checks.map((check) => [
        <>
          {check.name}{" "}
          {!check.passed && check.value === null && <small class="muted">{check.message}</small>}
        </>,
        formatChecked(result, check),
        formatNumber(check.min, 6),
        formatNumber(check.max, 6),
        <span class={check.passed ? "badge succeeded" : "badge failed"}>
          {check.passed ? "passed" : "failed"}
        </span>,
      ])}
    />
  );
}

export function ResultTables({ result }: { result: Result }) {
  const axes = AXES.slice(0, result.model === "3d" ? 3 : 2);
  const forceHeadings = axes.map((axis) => `Force ${axis}`);
  const forces = [...Object.values(result.contacts), ...result.supports].flatMap(
    (each) => each.force,
  );
  const force = (vector: number[]) => components(vector.slice(0, axes.length), forces);
  const measure = axes.length === 3 ? "area" : "length";
  return (
    <>
      <Checks result={result} />
      <Table
        id="contacts"
        title="Contacts"
        note="The force acts on the first side."
        headings={[
          "Contact",
          ...forceHeadings,
          "Peak pressure",
          ...["Open", "Stick", "Slip"].map((state) => `${state} ${measure}`),
          "Penetration",
        ]}
        rows={Object.entries(result.contacts).map(([name, c]) => [
          name,
          ...force(c.force),
          formatFigure(c.max_pressure, c.max_pressure_error),
          ...[c.open, c.stick, c.slip].map((value) => formatNumber(value)),
          formatNumber(c.max_penetration, 2),
        ])}
      />
      <Table
        id="supports"
        title="Support reactions"
        headings={["On", ...forceHeadings]}
        rows={result.supports.map((support) => [
          [support.on].flat().join(", "),
          ...force(support.force),
        ])}
      />
      <Table
        id="peaks"
        title="Bodies"
        headings={["Body", "Largest displacement", "Largest von Mises"]}
        rows={Object.entries(result.bodies).map(([name, body]) => [
          name,
          formatNumber(body.max_displacement),
          formatFigure(body.max_von_mises, body.max_von_mises_error),
        ])}
      />
      <Probes probes={result.probes} axes={axes} />
    </>
  );
}

export function StepsTable({ steps }: { steps: Step[] }) {
  const compared = comparedNames(steps);
  const percent = (error: number | null | undefined) =>
    typeof error === "number" ? formatPercent(error) : "–";
  return (
    <Table
      id="steps"
      title="Adaptation steps"
      headings={["Step", "Elements", "Unknowns", "Error ε", ...compared, "Iterations", "Time"]}
      rows={steps.map((step, index) => [
        index,
        formatCount(step.elements),
        formatCount(step.dofs),
        percent(step.error),
        ...compared.map((name) => percent(step.compare?.[name])),
        step.iterations,
        formatSeconds(step.seconds.total ?? 0),
      ])}
    />
  );
}
