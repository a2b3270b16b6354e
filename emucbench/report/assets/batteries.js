// Battery levels, as the checker replayed them, against the sun.

const FAINT = "#8a94a6";

// `rows` are drawn faintly, the mean of `all` boldly, and `chosen` on top.
function levelChart(view, { title, unit, full, minimum, all, rows = all, each, chosen }) {
  const { scene } = view;
  const sites = chosenSite(view) < 0 ? range(scene.sites) : [view.place];
  const chart = slotChart(view, title, 560, 178);
  const slots = range(scene.slots + 1);
  const sunKwh = slots.map((t) => (t ? sum(sites.map((s) => scene.harvestWh[s][t - 1])) / 1e3 : 0));
  const sunY = chart.axis("Solar yield (kWh per slot)", 1.05 * most(sunKwh), { onRight: true });
  chart.add(chart.bars(range(slots.length).fill(0), sunKwh, sunY, SUN));
  // Batteries that stay nearly full would otherwise draw a flat line.
  const lowest = least(all.map(least));
  const spare = all.length && lowest > minimum + 0.2 * full;
  const low = spare ? (Math.ceil((10 * lowest) / full - 1.1) * full) / 10 : 0;
  const y = chart.axis(unit, full, { low });
  const dashed = { "stroke-dasharray": "5 3" };
  const mean = slots.map((t) => sum(all.map((row) => row[t])) / all.length);
  const faint = rows.map((row) => chart.line(row, y)).join("");
  chart.add(
    stroke(faint, FAINT, 0.8, { opacity: rows.length > 10 ? 0.45 : 0.9 }),
    spare ? null : stroke(`M${chart.left} ${y(minimum)}H${chart.right}`, ALARM, 1, dashed),
    all.length ? stroke(chart.line(mean, y), INK, 2) : null,
    chosen ? stroke(chart.line(chosen.row, y), CHOSEN, 2.5, { class: "chosen" }) : null,
  );
  return chart.finish([
    [sites.length < scene.sites ? "Sun here" : "Sun, all sites", patch(SUN)],
    [each, dash(FAINT, 1)],
    ["Mean of all", dash(INK, 2)],
    !spare && ["Minimum", dash(ALARM, 1, dashed)],
    chosen && [clip(chosen.name, 10), dash(CHOSEN, 2.5)],
  ]);
}

const chosenSite = (view) => (view.place >= 0 && view.place < view.scene.sites ? view.place : -1);

function siteChart(view) {
  const { scene, plan } = view;
  const site = chosenSite(view);
  const share = (s, wh) => (scene.siteMaxWh[s] ? (100 * wh) / scene.siteMaxWh[s] : 0);
  const row = (s) => plan.siteWh[s].map((wh) => share(s, wh));
  const storing = range(scene.sites).filter((s) => scene.siteMaxWh[s] > 0);
  return levelChart(view, {
    title: "Site batteries against the sun",
    unit: "Site battery (% of capacity)",
    full: 100,
    // Limits are per battery, so every site's minimum is the same share of its capacity.
    minimum: storing.length ? share(storing[0], scene.siteMinWh[storing[0]]) : 0,
    all: storing.map(row),
    each: "Each site",
    chosen: site < 0 ? null : { name: scene.places[site], row: row(site) },
  });
}

function uavChart(view) {
  const { scene, plan, uav } = view;
  return levelChart(view, {
    title: "UAV batteries against the sun",
    unit: "UAV battery (Wh)",
    full: scene.uavMaxWh,
    minimum: scene.uavMinWh,
    all: plan.uavWh,
    rows: view.shownUavs.map((d) => plan.uavWh[d]),
    each: "UAVs below",
    chosen: uav < 0 ? null : { name: scene.uavs[uav], row: plan.uavWh[uav] },
  });
}
