// What the dictionary's server and client say to each other. The types serve every format.
import { t, type Infer } from 'millrace/data';

const Key = t.string({ max: 1024 });
export const Document = t.struct({ title: t.string(), year: t.int32, tags: t.array(t.string()) });
export type Document = Infer<typeof Document>;

export const Request = t.union(t.enum({ insert: 1, find: 2 }), {
  insert: t.struct({ key: Key, document: Document }),
  find: Key,
});
export type Request = Infer<typeof Request>;

/** The document that the key had before the request, if any. */
export const Reply = t.optional(Document);
