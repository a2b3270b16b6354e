// The schedule viewer: its controls, and the charts that follow them.

const UAVS_A_PAGE = 30;
const CHARTS = {
  map: mapChart,
  "site-batteries": siteChart,
  "uav-batteries": uavChart,
  fleet: fleetChart,
  timeline: timelineChart,
};

function setOptions(select, entries, value) {
  replace(
    select,
    entries.map(([option, text]) => html("option", { value: option }, clip(text, 80))),
  );
  select.value = value;
}

function slotSummary({ scene, plan, slot, uav }) {
  const doing = (action) => number(plan.actions.filter((row) => row[slot] === action).length);
  const covered = number(sum(plan.covered.map((row) => row[slot])));
  const fleet = slot
    ? `${covered} of ${counted(plan.covered.length, "area")} covered; UAVs: ` +
      `${doing(MOV)} flying, ${doing(REC)} recharging, ${doing(STAY)} waiting.`
    : "The starting state.";
  if (uav < 0) return fleet;
  const [action, place] = [plan.actions[uav][slot], scene.places[plan.places[uav][slot]]];
  const deed = `${ACTION_NAMES[action].toLowerCase()} ${action === MOV ? "to" : "at"} ${place}`;
  return `${fleet} ${scene.uavs[uav]}: ${deed}, ${number(plan.uavWh[uav][slot])} Wh left.`;
}

function scheduleViewer() {
  const view = { scene: null, plan: null, slot: 1, place: -1, uav: -1, page: 0, choose };
  const controls = ["slot", "place", "uav", "page"];
  let [charts, timer] = [[], null];

  function choose(change) {
    const redraw = Object.keys(change).some((control) => control !== "slot");
    Object.assign(view, change);
    if (redraw) draw("uav" in change || "place" in change);
    for (const control of controls) byId(control).value = view[control];
    for (const chart of charts) chart.seek(view.slot);
    byId("slot-now").textContent = `${view.slot} of ${view.scene.slots}`;
    byId("slot-summary").textContent = slotSummary(view);
  }

  function draw(turnToUav) {
    const { scene, plan, place } = view;
    const uavs = range(scene.uavs.length).filter(
      (d) => place < 0 || d === view.uav || plan.places[d].includes(place),
    );
    const pages = range(Math.max(1, Math.ceil(uavs.length / UAVS_A_PAGE))).map((page) => {
      const last = Math.min(uavs.length, (page + 1) * UAVS_A_PAGE);
      return [page, `${page * UAVS_A_PAGE + 1}–${last} of ${uavs.length}`];
    });
    if (turnToUav) view.page = Math.floor(Math.max(0, uavs.indexOf(view.uav)) / UAVS_A_PAGE);
    view.page = Math.min(view.page, pages.length - 1);
    view.shownUavs = uavs.slice(view.page * UAVS_A_PAGE, (view.page + 1) * UAVS_A_PAGE);
    setOptions(byId("page"), pages, view.page);
    byId("paging").hidden = pages.length < 2;
    charts = Object.entries(CHARTS).map(([id, build]) => {
      const chart = build(view);
      replace(byId(id), chart.node);
      return chart;
    });
  }

  function play(playing) {
    clearInterval(timer);
    const next = () => choose({ slot: (view.slot + 1) % (view.scene.slots + 1) });
    timer = playing ? setInterval(next, 600) : null;
    byId("play").textContent = playing ? "Pause" : "Play";
  }

  for (const control of controls) {
    byId(control).addEventListener("input", ({ target }) => choose({ [control]: +target.value }));
  }
  byId("play").addEventListener("click", () => play(timer === null));

  return {
    // Slot, place and UAV stay as they are on one network, so that runs can be compared.
    show(scene, plan) {
      byId("viewer").hidden = false;
      if (scene === view.scene) return choose({ plan });
      byId("description").textContent = scene.description;
      byId("slot").max = scene.slots;
      setOptions(byId("place"), [[-1, "Whole network"], ...scene.places.entries()], -1);
      setOptions(byId("uav"), [[-1, "None"], ...scene.uavs.entries()], -1);
      return choose({ scene, plan, slot: Math.min(view.slot, scene.slots), place: -1, uav: -1 });
    },
    csv: () => scheduleCsv(view.scene, view.plan),
    hide() {
      play(false);
      byId("viewer").hidden = true;
    },
  };
}
