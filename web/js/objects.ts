/** Makes three.js objects of a mesh: a geometry for each part, and a material for each colour. */

import {
  BufferAttribute,
  BufferGeometry,
  DoubleSide,
  Group,
  Matrix4,
  Mesh,
  MeshStandardMaterial,
  type Object3D,
  SRGBColorSpace,
} from 'three';

import type { MeshData } from './messages.js';
import type { Colour, Part, SceneNode } from './types.js';

/** For what has no colour. */
const GREY: Colour = { rgb: [200, 200, 200], alpha: 1 };

/** A matrix that its position, rotation and scale miss by this share has a shear. */
const LEAST_SHEAR = 1e-9;

/** A part's geometry, with the colour of each of its groups; `null` stands for the instance's. */
interface Shape {
  geometry: BufferGeometry;
  colours: (Colour | null)[];
}

export function objectsOf({ parts, tree, ...report }: MeshData): Group {
  const shapes = parts.map(shapeOf);
  const materials = new Map<string, MeshStandardMaterial>();
  const shared = (colour: Colour): MeshStandardMaterial => {
    const key = [...colour.rgb, colour.alpha].join();
    const material = materials.get(key) ?? materialOf(colour);
    materials.set(key, material);
    return material;
  };
  const meshOf = ({ geometry, colours }: Shape, inherited: Colour | null): Mesh => {
    const all = colours.map((colour) => shared(colour ?? inherited ?? GREY));
    return new Mesh(geometry, all.length > 1 ? all : all[0]);
  };
  const objectOf = (node: SceneNode): Object3D => {
    const shape = node.part === null ? undefined : shapes[node.part];
    const object = shape ? meshOf(shape, node.colour) : new Group();
    object.name = node.instanceName || node.name;
    object.userData = { name: node.name, instanceName: node.instanceName, hidden: node.hidden };
    place(object, new Matrix4().fromArray(node.matrix));
    for (const child of node.children) object.add(objectOf(child));
    return object;
  };
  const root = objectOf(tree) as Group;
  root.userData = report;
  return root;
}

function shapeOf(part: Part): Shape {
  const geometry = new BufferGeometry()
    .setAttribute('position', new BufferAttribute(part.positions, 3))
    .setAttribute('normal', new BufferAttribute(part.normals, 3))
    .setAttribute('uv', new BufferAttribute(part.uvs, 2))
    .setIndex(new BufferAttribute(part.triangles, 1));
  geometry.name = part.name;
  geometry.userData = { faces: part.faces };

  const colours: Shape['colours'] = [];
  let done = 0;
  const paintUpTo = (end: number, colour: Colour | null): void => {
    if (end > done) geometry.addGroup(3 * done, 3 * (end - done), colours.push(colour) - 1);
    done = end;
  };
  for (const { start, count, colour } of part.colours) {
    paintUpTo(start, null);
    paintUpTo(start + count, colour);
  }
  paintUpTo(part.triangles.length / 3, null);
  return { geometry, colours };
}

function materialOf({ rgb: [red, green, blue], alpha }: Colour): MeshStandardMaterial {
  // A sheet is seen from both sides.
  const material = new MeshStandardMaterial({ roughness: 0.5, side: DoubleSide });
  if (alpha < 1) {
    // The offset keeps glass from flickering where it lies on another part.
    const offset = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
    material.setValues({ opacity: alpha, transparent: true, depthWrite: false, ...offset });
  }
  material.color.setRGB(red / 255, green / 255, blue / 255, SRGBColorSpace);
  return material;
}

function place(object: Object3D, matrix: Matrix4): void {
  matrix.decompose(object.position, object.quaternion, object.scale);
  object.updateMatrix();
  const allowed = LEAST_SHEAR * matrix.getMaxScaleOnAxis();
  const isKept = matrix.elements.every((value, k) => Math.abs(value - (object.matrix.elements[k] ?? NaN)) <= allowed);
  if (!isKept) {
    object.matrixAutoUpdate = false;
    object.matrix.copy(matrix);
  }
}
