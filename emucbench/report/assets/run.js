// One run: its figures, its progress and its schedule.

function bestRun(runs, solver = null) {
  const score = (run) => run.objective ?? -Infinity;
  return runs
    .filter((run) => solver === null || run.solver === solver)
    .reduce((best, run) => (score(run) > score(best) ? run : best));
}

function runFacts(report, run) {
  const measures = Object.entries(MEASURES)
    .filter(([name]) => run[name] !== null)
    .map(([name, [title, format]]) => [title, format(run[name])]);
  const optional = (value, digits) => (value === null ? null : number(value, digits));
  const certified = optional(run.certified_bound, 2);
  const facts = [
    ["Solver", solverName(report.solvers.get(run.solver))],
    ["Seed", run.seed],
    ["Status", outcome(run)],
    ...measures,
    ["Wall time (s)", fixed(run.wall_s, 1)],
    ["Objective", optional(run.objective, 2)],
    ["Best known", optional(run.reference, 2)],
    ["Edition of the best known result", optional(run.edition, 0)],
    [`Its own bound (${run.bound_kind})`, optional(run.bound, 2)],
    ["Its own bound (certified)", run.bound_kind === "certified" ? null : certified],
    ["Gap to bound uses", run.bound_gap_by && `the ${run.bound_gap_kind} bound of ${run.bound_gap_by}`],
    ["Infeasible schedules", run.rejected ? number(run.rejected) : null],
    ["Limits", run.limits],
    ["Version", run.version],
    ["Machine", run.machine || null],
  ];
  return facts
    .filter(([, value]) => value !== null)
    .map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value)));
}

function whyNoSchedule(run) {
  if (run.status === "unsupported") return "The solver declined this instance.";
  if (run.objective === null) return "This run found no feasible schedule.";
  if (run.unreadable) return `The schedule could not be read. ${run.unreadable}`;
  return (
    "This schedule was left out to bound the size of the page. It is in " +
    `${run.folder}/schedules/${run.key}.csv; “emucbench report DIR --all-schedules” puts it in.`
  );
}

// Returns the function that opens a run.
function runPanel(report) {
  const viewer = scheduleViewer();
  const instances = [...report.runsOn.keys()].sort(byName);
  const unpacked = new Map();
  const unpack = (text) => unpacked.get(text) ?? unpacked.set(text, decodeJson(text)).get(text);
  let current = null;
  const fileName = () => `${current.instance}-${current.solver}-seed${current.seed}`;

  async function open(run) {
    current = run;
    byId("schedule").setAttribute("aria-busy", true);
    const packedTraces = report.traces.get(run.instance);
    const traces = packedTraces && (await unpack(packedTraces));
    const scene = run.packed && (await unpack(report.scenes[run.packed[0]]));
    const plan = scene && (await decodePlan(report.plans[run.packed[1]], scene));
    if (run !== current) return; // Another was chosen meanwhile.

    const entry = (other) => {
      const unscored = other.objective === null || other.gap === null;
      const result = unscored ? outcome(other) : `gap ${percent(other.gap)}%`;
      return [other.row, `${clip(other.solver, 48)}, seed ${other.seed}: ${result}`];
    };
    byId("instance").value = instances.indexOf(run.instance);
    setOptions(byId("run"), report.runsOn.get(run.instance).map(entry), run.row);
    replace(byId("run-facts"), runFacts(report, run));
    byId("run-message").textContent = run.message;
    const progress = traces ? progressChart(report, run, traces) : null;
    replace(byId("progress"), progress);
    byId("progress-figure").hidden = !progress;
    byId("no-schedule").hidden = !!plan;
    byId("no-schedule").textContent = plan ? "" : whyNoSchedule(run);
    if (plan) viewer.show(scene, plan);
    else viewer.hide();
    byId("schedule").setAttribute("aria-busy", false);
  }

  setOptions(byId("instance"), [...instances.entries()], 0);
  byId("instance").addEventListener("input", ({ target }) => {
    const runs = report.runsOn.get(instances[target.value]);
    const ranToo = runs.some((run) => run.solver === current.solver);
    open(bestRun(runs, ranToo ? current.solver : null));
  });
  byId("run").addEventListener("input", ({ target }) => open(report.runs[target.value]));
  byId("save-csv").addEventListener("click", () =>
    download(`${fileName()}.csv`, "text/csv", viewer.csv()),
  );
  for (const button of document.querySelectorAll("[data-save]")) {
    const id = button.dataset.save;
    button.addEventListener("click", () => {
      const text = new XMLSerializer().serializeToString(byId(id).firstChild);
      // HTML tolerates control characters in a name, but XML does not.
      download(`${fileName()}-${id}.svg`, "image/svg+xml", text.replace(/\p{Cc}/gu, " "));
    });
  }

  const withSchedule = instances.find((name) => report.runsOn.get(name).some((run) => run.packed));
  open(bestRun(report.runsOn.get(withSchedule ?? instances[0])));
  return open;
}
