import { printable, printableLine } from "../../runtime/command/output/printable.js";
import type { ContractFinding, ContractReport, ContractRoute } from "../../runtime/testing/contract.js";
import { counted } from "../terminal.js";

export function findingsOf({ routes }: Pick<ContractReport, "routes">): ContractFinding[] {
  return routes.flatMap(({ findings }) => findings);
}

function findingLines({ expected, received, curl }: ContractFinding): string[] {
  return [curl, `expected: ${expected}`, `received: ${received}`];
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0
    ? [[title, ...lines.map((line) => `  ${line}`)].map((line) => printable(line)).join("\n")]
    : [];
}

export function textReport(report: ContractReport): string {
  const { routes, seed, stopped } = report;
  const called = routes.filter(({ skipped }) => skipped === undefined);
  const label = ({ method, route }: ContractRoute): string => printableLine(`${method} (${route})`);
  const notesOf = (some: readonly ContractRoute[]): string[] =>
    some
      .filter(({ notes }) => notes.length > 0)
      .map((each) => `${label(each)}: ${printableLine(each.notes.join("; "))}`);
  const reasons = new Set(routes.flatMap(({ skipped }) => skipped ?? []));
  const requests = routes.reduce((sum, route) => sum + route.requests, 0);
  return [
    ...routes.flatMap((route) =>
      route.findings.flatMap((finding) => section(`${label(route)}: ${finding.check}`, findingLines(finding))),
    ),
    ...section("Never succeeded:", notesOf(called.filter(({ successes }) => successes === 0))),
    ...section("Notes:", notesOf(called.filter(({ successes }) => successes > 0))),
    ...section(
      "Skipped:",
      [...reasons].map(
        (reason) =>
          `${counted(routes.filter(({ skipped }) => skipped === reason).length, "route")}: ${printableLine(reason)}`,
      ),
    ),
    ...(stopped === undefined ? [] : [`Stopped: ${stopped}.`]),
    `${counted(findingsOf(report).length, "finding")} in ${counted(requests, "request")} to ${counted(called.length, "route")}, with seed ${seed}.`,
  ].join("\n\n");
}

/** XML has no way to write control codes, U+FFFE, U+FFFF or half of a surrogate pair. */
function xml(text: string): string {
  return printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function testCase({ method, route, findings, skipped, successes, notes }: ContractRoute): string {
  const checks = xml(findings.map(({ check }) => check).join(", "));
  const details = findings.map((finding) => [finding.check, ...findingLines(finding)].join("\n")).join("\n\n");
  // Readers differ on a test with several failures, so a route has one.
  const outcome =
    findings.length > 0
      ? `<failure message="${checks}">${xml(details)}</failure>`
      : successes === 0
        ? `<skipped message="${xml(skipped ?? "never succeeded")}"/>`
        : "";
  const output = notes.length > 0 ? `<system-out>${xml(notes.join("\n"))}</system-out>` : "";
  return `<testcase classname="${xml(method)}" name="${xml(route)}">${outcome}${output}</testcase>`;
}

function junitReport({ routes, stopped, seed }: ContractReport): string {
  const errors =
    stopped === undefined
      ? []
      : [`<testcase classname="goats" name="run"><error message="${xml(stopped)}"/></testcase>`];
  const failures = routes.filter(({ findings }) => findings.length > 0).length;
  const skipped = routes.filter(({ findings, successes }) => findings.length + successes === 0).length;
  const counts = `tests="${routes.length + errors.length}" failures="${failures}" errors="${errors.length}" skipped="${skipped}"`;
  const lines = [
    `<properties><property name="seed" value="${seed}"/></properties>`,
    ...routes.map(testCase),
    ...errors,
  ];
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    "<testsuites>",
    `  <testsuite name="goats test" ${counts}>`,
    ...lines.map((line) => `    ${line}`),
    "  </testsuite>",
    "</testsuites>",
  ].join("\n");
}

export const formats = {
  text: textReport,
  json: (report: ContractReport): string => printable(JSON.stringify({ version: 1, ...report }, null, 2)),
  junit: junitReport,
};
