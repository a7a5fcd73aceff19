// Cuts a large zip of cases into smaller zips, each of which fits a request. Nothing is unpacked.

const END_MARK = 0x06054b50;
const END_BYTES = 22;
const ENTRY_MARK = 0x02014b50;
const ENTRY_BYTES = 46;
const LONGEST_COMMENT = 65_535;

/** @typedef {{ name: string, record: Uint8Array<ArrayBuffer>, start: number, end: number }} Entry */

/**
 * The members in the order that they are stored. None for a zip that is damaged, or is a Zip64.
 * @param {Blob} file
 * @returns {Promise<Entry[]>}
 */
async function entriesOf(file) {
  const tail = new DataView(await file.slice(-END_BYTES - LONGEST_COMMENT).arrayBuffer());
  let end = tail.byteLength - END_BYTES;
  while (end >= 0 && tail.getUint32(end, true) !== END_MARK) end -= 1;
  if (end < 0) return [];
  const listStart = tail.getUint32(end + 16, true);
  const listEnd = listStart + tail.getUint32(end + 12, true);
  const list = new DataView(await file.slice(listStart, listEnd).arrayBuffer());
  /** @type {Entry[]} */
  const entries = [];
  for (let at = 0; at < list.byteLength; ) {
    if (at + ENTRY_BYTES > list.byteLength || list.getUint32(at, true) !== ENTRY_MARK) return [];
    const nameBytes = list.getUint16(at + 28, true);
    const more = list.getUint16(at + 30, true) + list.getUint16(at + 32, true);
    const record = new Uint8Array(list.buffer.slice(at, at + ENTRY_BYTES + nameBytes + more));
    const name = new TextDecoder().decode(record.subarray(ENTRY_BYTES, ENTRY_BYTES + nameBytes));
    const start = list.getUint32(at + 42, true);
    if (start >= listStart) return [];
    entries.push({ name, record, start, end: listStart });
    at += ENTRY_BYTES + nameBytes + more;
  }
  entries.sort((one, other) => one.start - other.start);
  return entries.map((entry, at) => ({ ...entry, end: entries[at + 1]?.start ?? listStart }));
}

/**
 * @param {File} file
 * @param {Entry[]} entries
 */
function zipOf(file, entries) {
  let size = 0;
  let listBytes = 0;
  for (const { record, start, end } of entries) {
    new DataView(record.buffer).setUint32(42, size, true);
    size += end - start;
    listBytes += record.length;
  }
  const last = new DataView(new ArrayBuffer(END_BYTES));
  last.setUint32(0, END_MARK, true);
  last.setUint16(8, entries.length, true);
  last.setUint16(10, entries.length, true);
  last.setUint32(12, listBytes, true);
  last.setUint32(16, size, true);
  const members = entries.map(({ start, end }) => file.slice(start, end));
  return new File([...members, ...entries.map(({ record }) => record), last], file.name);
}

/**
 * Only the zips within it are shared out. Any other members stay together, in the first part.
 * @param {File} file
 * @param {number} mostBytes
 * @returns {Promise<File[]>}
 */
export async function partsOf(file, mostBytes = 32_000_000) {
  const entries = file.size > mostBytes ? await entriesOf(file) : [];
  const isZip = (/** @type {Entry} */ { name }) => /(^|\/)[^./][^/]*\.zip$/i.test(name);
  if (!entries.some(isZip)) return [file];
  let part = entries.filter((entry) => !isZip(entry));
  const parts = [part];
  let size = 0;
  for (const entry of entries.filter(isZip)) {
    if (size > 0 && size + entry.end - entry.start > mostBytes) {
      part = [];
      parts.push(part);
      size = 0;
    }
    part.push(entry);
    size += entry.end - entry.start;
  }
  return parts.map((own) => zipOf(file, own));
}
