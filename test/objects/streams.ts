// Object streams over each data format, and a small family of classes.
import { BTreeSet } from 'millrace/btree';
import { t } from 'millrace/data';
import { ObjectInput, ObjectOutput, persistent, ref } from 'millrace/objects';
import { ENDIAN, FORMATS, TEXT } from '../data/formats.js';

/** The face of a data format, for object streams over it. */
export function objectsOver(format) {
  return {
    ...format,
    input: (...args) => ObjectInput.make(format.input(...args)),
    output: (...args) => ObjectOutput.make(format.output(...args)),
  };
}

export const OBJECT_FORMATS = FORMATS.map(objectsOver);
export const [BINARY_OBJECTS, TEXT_OBJECTS] = [ENDIAN, TEXT].map(objectsOver);

export const make = (kind, fields) => Object.assign(Object.create(kind.prototype), fields);
export const byId = (a, b) => a.id - b.id;

export class Point {}
export class Shape {}
export class Disc extends Shape {}
export class Ring extends Disc {}
export class Group extends Shape {}

export const PointType = persistent(Point, { name: 'Point', fields: { x: t.int16, y: t.int16 } });
export const ShapeRef = ref(() => ShapeType);
export const ShapeType = persistent(Shape, { name: 'Shape', fields: { id: t.uvarint, next: t.optional(ShapeRef) } });
export const DiscType = persistent(Disc, { name: 'Disc', base: ShapeType, fields: { centre: PointType } });
export const RingType = persistent(Ring, { name: 'Ring', base: DiscType, fields: { label: t.string() } });
export const GroupType = persistent(Group, {
  name: 'Group',
  base: ShapeType,
  fields: { set: t.set(ShapeRef), map: t.map(ShapeRef, ShapeRef), tree: BTreeSet.type(ShapeRef, byId) },
});

export const disc = (id, next = null) => make(Disc, { id, next, centre: make(Point, { x: id % 100, y: -1 }) });
