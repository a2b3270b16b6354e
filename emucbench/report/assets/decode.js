// The reverse of schedules.py. Nothing is unpacked until its run is opened.

const ACTIONS = ["STAY", "REC", "COV", "MOV", "START"];
const [STAY, REC, COV, MOV, START] = range(5);

async function inflate(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

async function decodeJson(base64) {
  return JSON.parse(new TextDecoder().decode(await inflate(base64)));
}

// Each grid is a list of rows over slots 0..T.
async function decodePlan(base64, scene) {
  const buffer = await inflate(base64);
  const width = scene.slots + 1;
  let offset = 0;
  const grid = (Type, rows) =>
    range(rows).map(() => {
      const row = new Type(buffer, offset, width);
      offset += row.byteLength;
      return row;
    });
  return {
    uavWh: grid(Float32Array, scene.uavs.length),
    siteWh: grid(Float32Array, scene.sites),
    places: grid(Int32Array, scene.uavs.length),
    actions: grid(Uint8Array, scene.uavs.length),
    covered: grid(Uint8Array, scene.places.length - scene.sites),
  };
}

function scheduleCsv(scene, plan) {
  const guarded = new Map(scene.csvLabels);
  const cell = (label) => `"${(guarded.get(label) ?? label).replaceAll('"', '""')}"`;
  const places = scene.places.map(cell);
  const rows = scene.uavs.flatMap((uav, d) =>
    range(scene.slots + 1).map(
      (t) => `${cell(uav)},${t},${ACTIONS[plan.actions[d][t]]},${places[plan.places[d][t]]}\n`,
    ),
  );
  return `uav,slot,action,place\n${rows.join("")}`;
}
