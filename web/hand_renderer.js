// Draws shaded capsules with WebGL, in parallel projection.

import { fitToScreen } from "./canvas.js";
import { capsuleMesh } from "./mesh.js";

/** The sphere that the camera shows takes this share of the canvas's shorter side. */
const FILLED = 0.96;
const GHOST_OPACITY = 0.45;
/** A ghost is a little thicker, so that it wraps a hand that matches it. */
const GHOST_THICKNESS = 1.08;

const VERTEX_SHADER = `
  attribute vec4 vertex;
  uniform mat4 frame;
  uniform float capsuleLength;
  uniform float radius;
  uniform vec3 scale;
  varying vec3 normal;

  void main() {
    vec3 position = radius * vertex.xyz + vec3(0.0, 0.0, capsuleLength * vertex.w);
    normal = (frame * vec4(vertex.xyz, 0.0)).xyz;
    gl_Position = vec4(scale * (frame * vec4(position, 1.0)).xyz, 1.0);
  }`;

// The lamp moves with the viewer. Surfaces darken as they turn away, which parts the fingers.
const FRAGMENT_SHADER = `
  precision mediump float;
  uniform vec3 colour;
  uniform float opacity;
  varying vec3 normal;

  const vec3 LAMP = normalize(vec3(-0.45, 0.55, 0.7));
  const vec3 HALFWAY = normalize(LAMP + vec3(0.0, 0.0, 1.0));

  void main() {
    vec3 direction = normalize(normal);
    float ambient = 0.38 + 0.32 * sqrt(max(direction.z, 0.0));
    float diffuse = 0.45 * max(dot(direction, LAMP), 0.0);
    float gloss = 0.14 * pow(max(dot(direction, HALFWAY), 0.0), 28.0);
    gl_FragColor = opacity * vec4(colour * (ambient + diffuse) + gloss, 1.0);
  }`;

/**
 * It shows a sphere, from a direction in degrees. The z axis is up.
 * @typedef {{centre: DOMPoint, radius: number, azimuth: number, elevation: number}} Camera
 */

/** Turns the world so that x is to the right, y is up, and z points at the viewer. */
function viewMatrix(/** @type {Camera} */ { centre, azimuth, elevation }) {
  return new DOMMatrix()
    .rotateAxisAngle(1, 0, 0, elevation - 90)
    .rotateAxisAngle(0, 0, 1, -90 - azimuth)
    .translate(-centre.x, -centre.y, -centre.z);
}

/**
 * @param {WebGLRenderingContext} gl
 * @param {WebGLProgram} program
 * @param {number} kind
 * @param {string} source
 */
function addShader(gl, program, kind, source) {
  const shader = gl.createShader(kind);
  if (!shader) return;
  gl.shaderSource(shader, source);
  gl.compileShader(shader);
  gl.attachShader(program, shader);
}

export class HandRenderer {
  /** Gives null if the browser has no WebGL. */
  static create(/** @type {HTMLCanvasElement} */ canvas) {
    // With its buffer kept, the picture can be copied or saved.
    const gl = canvas.getContext("webgl", { preserveDrawingBuffer: true });
    return gl && !gl.isContextLost() ? new HandRenderer(canvas, gl) : null;
  }

  constructor(/** @type {HTMLCanvasElement} */ canvas, /** @type {WebGLRenderingContext} */ gl) {
    const program = gl.createProgram();
    addShader(gl, program, gl.VERTEX_SHADER, VERTEX_SHADER);
    addShader(gl, program, gl.FRAGMENT_SHADER, FRAGMENT_SHADER);
    gl.bindAttribLocation(program, 0, "vertex");
    gl.linkProgram(program);
    gl.useProgram(program);

    const { vertices, indices } = capsuleMesh();
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, vertices, gl.STATIC_DRAW);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, indices, gl.STATIC_DRAW);
    gl.enableVertexAttribArray(0);
    gl.vertexAttribPointer(0, 4, gl.FLOAT, false, 0, 0);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.enable(gl.CULL_FACE);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);

    this.canvas = canvas;
    this.gl = gl;
    this.indexCount = indices.length;
    this.uniforms = {
      frame: gl.getUniformLocation(program, "frame"),
      length: gl.getUniformLocation(program, "capsuleLength"),
      radius: gl.getUniformLocation(program, "radius"),
      scale: gl.getUniformLocation(program, "scale"),
      colour: gl.getUniformLocation(program, "colour"),
      opacity: gl.getUniformLocation(program, "opacity"),
    };
  }

  /**
   * @param {import("./mesh.js").PlacedCapsule[]} capsules
   * @param {Camera} camera
   * @param {number[]} colour Red, green and blue, from 0 to 255.
   */
  draw(capsules, camera, colour) {
    const { canvas, gl, uniforms } = this;
    if (!fitToScreen(canvas)) return;
    const { width, height } = canvas;
    gl.viewport(0, 0, width, height);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    const zoom = FILLED / camera.radius;
    const side = Math.min(width, height);
    gl.uniform3f(uniforms.scale, (zoom * side) / width, (zoom * side) / height, -zoom);
    gl.uniform1f(uniforms.opacity, 1);
    this.paint(capsules, camera, colour);
  }

  /**
   * Lays a translucent hand over the one that was drawn.
   * @param {import("./mesh.js").PlacedCapsule[]} capsules
   * @param {Camera} camera
   * @param {number[]} colour
   */
  addGhost(capsules, camera, colour) {
    const thicker = capsules.map((one) => ({ ...one, radius: GHOST_THICKNESS * one.radius }));
    // The first pass only finds its nearest surface, so that it does not show its own insides.
    for (const opacity of [0, GHOST_OPACITY]) {
      this.gl.uniform1f(this.uniforms.opacity, opacity);
      this.paint(thicker, camera, colour);
    }
  }

  /**
   * @param {import("./mesh.js").PlacedCapsule[]} capsules
   * @param {Camera} camera
   * @param {number[]} colour
   */
  paint(capsules, camera, colour) {
    const { gl, uniforms } = this;
    const [red, green, blue] = colour.map((part) => part / 255);
    gl.uniform3f(uniforms.colour, red, green, blue);
    const view = viewMatrix(camera);
    for (const { frame, length, radius } of capsules) {
      gl.uniformMatrix4fv(uniforms.frame, false, view.multiply(frame).toFloat32Array());
      gl.uniform1f(uniforms.length, length);
      gl.uniform1f(uniforms.radius, radius);
      gl.drawElements(gl.TRIANGLES, this.indexCount, gl.UNSIGNED_SHORT, 0);
    }
  }
}
