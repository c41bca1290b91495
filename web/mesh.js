// The hand's surface, from its bones and their angles.

const AROUND = 12;
/** From one pole of a capsule to the other. The equator stands twice, once at each end. */
const LATITUDES = [-90, -60, -30, 0, 0, 30, 60, 90].map((degrees) => (degrees * Math.PI) / 180);

/** @typedef {{x: number[], y: number[], z: number[], i: number[], j: number[], k: number[]}} Mesh */

/** Adds a capsule that lies in `frame`. */
function addCapsule(/** @type {Mesh} */ mesh, /** @type {DOMMatrix} */ frame, /** @type {Capsule} */ capsule) {
  const { from, to, radius } = capsule;
  const [dx, dy, dz] = to.map((end, axis) => end - from[axis]);
  const length = Math.hypot(dx, dy, dz);
  const degrees = (Math.atan2(Math.hypot(dx, dy), dz) * 180) / Math.PI;
  const along = frame.translate(...from).rotateAxisAngle(dx || dy ? -dy : 1, dx, 0, degrees);
  for (const [ring, latitude] of LATITUDES.entries()) {
    const first = mesh.x.length;
    const height = radius * Math.sin(latitude) + (2 * ring < LATITUDES.length ? 0 : length);
    for (let step = 0; step < AROUND; step++) {
      const angle = (2 * Math.PI * step) / AROUND;
      const [x, y] = [Math.cos(angle), Math.sin(angle)].map((part) => part * radius * Math.cos(latitude));
      mesh.x.push(along.m11 * x + along.m21 * y + along.m31 * height + along.m41);
      mesh.y.push(along.m12 * x + along.m22 * y + along.m32 * height + along.m42);
      mesh.z.push(along.m13 * x + along.m23 * y + along.m33 * height + along.m43);
      if (ring === 0) continue;
      const [here, next] = [first + step, first + ((step + 1) % AROUND)];
      mesh.i.push(here - AROUND, here - AROUND);
      mesh.j.push(next - AROUND, next);
      mesh.k.push(next, here);
    }
  }
}

/** `angles` has one for each bone, in radians. */
export function surface(/** @type {Skeleton} */ skeleton, /** @type {number[]} */ angles) {
  /** @type {Mesh} */
  const mesh = { x: [], y: [], z: [], i: [], j: [], k: [] };
  /** @type {Map<string, DOMMatrix>} */
  const frames = new Map();
  for (const capsule of skeleton.base) addCapsule(mesh, new DOMMatrix(), capsule);
  for (const [at, { name, parent, origin, axis, shapes }] of skeleton.bones.entries()) {
    const joint = (frames.get(parent) ?? new DOMMatrix()).translate(...origin);
    const frame = joint.rotateAxisAngle(...axis, (angles[at] * 180) / Math.PI);
    frames.set(name, frame);
    for (const capsule of shapes) addCapsule(mesh, frame, capsule);
  }
  return mesh;
}
