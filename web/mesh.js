// The hand's surface, which is made of capsules on its bones. Lengths are in metres.

const STEPS_AROUND = 24;
/** From a capsule's pole to its equator there are this many steps. */
const STEPS_PER_CAP = 6;

/**
 * A capsule that runs from the origin of `frame` along its z axis.
 * @typedef {{frame: DOMMatrix, length: number, radius: number}} PlacedCapsule
 */
/** @typedef {{centre: DOMPoint, radius: number}} Sphere */

function degrees(/** @type {number} */ radians) {
  return (radians * 180) / Math.PI;
}

/**
 * The triangles that every capsule is drawn with. A vertex is four numbers: its normal, and the
 * end that it belongs to, 0 or 1.
 */
export function capsuleMesh() {
  const vertices = [];
  // The equator stands twice, once at each end.
  for (const end of [0, 1]) {
    for (let ring = 0; ring <= STEPS_PER_CAP; ring++) {
      const latitude = (Math.PI / 2) * (ring / STEPS_PER_CAP + end - 1);
      const width = Math.cos(latitude);
      for (let step = 0; step < STEPS_AROUND; step++) {
        const angle = (2 * Math.PI * step) / STEPS_AROUND;
        vertices.push(width * Math.cos(angle), width * Math.sin(angle), Math.sin(latitude), end);
      }
    }
  }
  const indices = [];
  for (let ring = 1; ring < 2 * (STEPS_PER_CAP + 1); ring++) {
    for (let step = 0; step < STEPS_AROUND; step++) {
      const here = ring * STEPS_AROUND + step;
      const next = ring * STEPS_AROUND + ((step + 1) % STEPS_AROUND);
      indices.push(here - STEPS_AROUND, next - STEPS_AROUND, next);
      indices.push(here - STEPS_AROUND, next, here);
    }
  }
  return { vertices: new Float32Array(vertices), indices: new Uint16Array(indices) };
}

/** @returns {PlacedCapsule} */
function place(/** @type {Capsule} */ { from, to, radius }, /** @type {DOMMatrix} */ boneFrame) {
  const [dx, dy, dz] = to.map((end, axis) => end - from[axis]);
  const tilt = degrees(Math.atan2(Math.hypot(dx, dy), dz));
  // A capsule that lies along z can be turned about any axis across it.
  const frame = boneFrame.translate(...from).rotateAxisAngle(dx || dy ? -dy : 1, dx, 0, tilt);
  return { frame, length: Math.hypot(dx, dy, dz), radius };
}

/** `angles` has one for each bone, in radians. */
export function placeCapsules(/** @type {Skeleton} */ skeleton, /** @type {number[]} */ angles) {
  const capsules = skeleton.base.map((capsule) => place(capsule, new DOMMatrix()));
  /** @type {Map<string, DOMMatrix>} */
  const frames = new Map();
  for (const [at, { name, parent, origin, axis, shapes }] of skeleton.bones.entries()) {
    const joint = (frames.get(parent) ?? new DOMMatrix()).translate(...origin);
    const frame = joint.rotateAxisAngle(...axis, degrees(angles[at] ?? 0));
    frames.set(name, frame);
    for (const capsule of shapes) capsules.push(place(capsule, frame));
  }
  return capsules;
}

/** @returns {Sphere[]} */
function endsOf(/** @type {PlacedCapsule} */ { frame, length, radius }) {
  return [0, length].map((z) => ({ centre: frame.transformPoint({ z }), radius }));
}

/** The middle of the box that holds the capsules. */
export function middleOf(/** @type {PlacedCapsule[]} */ capsules) {
  const ends = capsules.flatMap(endsOf);
  const middle = new DOMPoint();
  for (const axis of /** @type {const} */ (["x", "y", "z"])) {
    const low = Math.min(...ends.map(({ centre, radius }) => centre[axis] - radius));
    const high = Math.max(...ends.map(({ centre, radius }) => centre[axis] + radius));
    middle[axis] = (low + high) / 2;
  }
  return middle;
}

/** How far the capsules reach from a point. */
export function reachFrom(/** @type {DOMPoint} */ point, /** @type {PlacedCapsule[]} */ capsules) {
  let reach = 0;
  for (const { centre, radius } of capsules.flatMap(endsOf)) {
    const distance = Math.hypot(centre.x - point.x, centre.y - point.y, centre.z - point.z);
    reach = Math.max(reach, distance + radius);
  }
  return reach;
}
