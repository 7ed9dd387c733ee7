// What satverify/browser/ sends and takes. The page never looks inside options or runs.
export type Options = Record<string, unknown>;
export type Run = [string, unknown][];
export type Choice = { label: string; run: Run };
export type Problem = { text: string; full: string; remedies: Choice[] };
export type Thing = { name: string; now: string; choices: Choice[] };
export type Grid = { size: string; whole: boolean; columns: Thing[]; rows: (Thing & { cells: string[] })[] };
export type View = {
  options: Options;
  settings: Choice[];
  refused: boolean;
  summary: string[];
  problems: Problem[];
  notes: Problem[];
  table: Grid | null;
  values: (Thing & { times: string })[];
  turning: Choice[];
  seats: number | null;
  hasResults: boolean;
  attributes: string[];
};
export type Audit = { page: string; json: string; finding: string };
export type Answers = { read: View; recipe: string; audit: Audit };

/** Her files by their paths. The stamp changes whenever they do. */
export type Folder = { stamp: number; files: Map<string, Blob> };
export type Request = { folder: Folder; text: string };
export type News = { stage?: string; partial?: Audit };
export type Message = News & { ready?: true; value?: unknown; error?: string; broken?: true };
