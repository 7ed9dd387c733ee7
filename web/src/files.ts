// From what she drops or picks to files by their paths.
export type Files = Map<string, Blob>;

const MOST_MEGABYTES = 200;
const MOST_FILES = 20_000;

export function picked(list: FileList | null): Files {
  return new Map([...(list ?? [])].map((file) => [file.webkitRelativePath || file.name, file]));
}

export async function dropped(transfer: DataTransfer): Promise<Files> {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.length) return picked(transfer.files);
  const files: Files = new Map();
  for (const entry of entries) {
    if (files.size > MOST_FILES) break;
    if (entry.isFile) {
      const file = await new Promise<File>((done, fail) => (entry as FileSystemFileEntry).file(done, fail));
      files.set(entry.fullPath.slice(1), file);
      continue;
    }
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const more = () => new Promise<FileSystemEntry[]>((done, fail) => reader.readEntries(done, fail));
    for (let some = await more(); some.length; some = await more()) entries.push(...some);
  }
  return files;
}

/** One file or one folder is the record as it is. Several files are put into a folder. */
export function asRecord(files: Files): { path: string; files: Files } {
  const tops = [...new Set([...files.keys()].map((path) => path.split("/")[0] ?? ""))];
  if (tops.length === 1 && tops[0]) return { path: tops[0], files };
  return { path: "votes", files: new Map([...files].map(([path, file]) => [`votes/${path}`, file])) };
}

export function refuseTooMuch(files: Files) {
  const megabytes = Math.ceil([...files.values()].reduce((sum, file) => sum + file.size, 0) / 1e6);
  const instead = "The installed program reads far larger records.";
  if (!files.size) throw new Error("There is no file in what you gave.");
  if (files.size > MOST_FILES) throw new Error(`This page takes at most ${MOST_FILES} files. ${instead}`);
  if (megabytes > MOST_MEGABYTES) {
    throw new Error(`That is ${megabytes} MB, and this page takes at most ${MOST_MEGABYTES} MB. ${instead}`);
  }
}
