// The page's end of the worker. One request is under way at a time.
import type { Answers, Folder, Message, News } from "./types.js";

export class Cancelled extends Error {}

type Waiting = {
  resolve: (value: never) => void;
  reject: (error: Error) => void;
  tell: (news: News) => void;
};

export class Python {
  ready = false;
  private worker: Worker | null = null;
  private waiting: Waiting | null = null;

  constructor(private onReady: () => void) {
    this.start();
  }

  /** A worker from a blob is bound by the page's content security policy. One from a file would not be. */
  private start(): Worker {
    const source = `import ${JSON.stringify(new URL("worker.js", import.meta.url).href)};`;
    const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    const worker = new Worker(address, { type: "module" });
    worker.onmessage = (event: MessageEvent<Message>) => this.receive(event.data);
    worker.onerror = (event) => this.receive({ broken: true, error: event.message ?? "it did not load" });
    this.worker = worker;
    return worker;
  }

  private receive(message: Message) {
    if (message.ready) {
      this.ready = true;
      this.onReady();
    } else if (message.broken) {
      const advice = "The file may be too large for this browser, or the browser too old. You can try again.";
      this.stop(new Error(`The program stopped. ${advice} Its last words were: ${message.error}`));
    } else if (message.stage || message.partial) {
      this.waiting?.tell(message);
    } else {
      const waiting = this.waiting;
      this.waiting = null;
      if (message.error) waiting?.reject(new Error(message.error));
      else waiting?.resolve(message.value as never);
    }
  }

  private stop(reason: Error) {
    this.worker?.terminate();
    this.waiting?.reject(reason);
    [this.worker, this.waiting, this.ready] = [null, null, false];
  }

  /** Python cannot be interrupted, so a fresh one takes its place. */
  cancel() {
    if (this.waiting) {
      this.stop(new Cancelled());
      this.start();
    }
  }

  /** A new request takes the place of one that is under way. */
  ask<A extends keyof Answers>(action: A, folder: Folder, fields: object, tell = (_: News) => {}) {
    this.cancel();
    return new Promise<Answers[A]>((resolve, reject) => {
      this.waiting = { resolve, reject, tell };
      const text = JSON.stringify({ action, stamp: folder.stamp, ...fields });
      (this.worker ?? this.start()).postMessage({ folder, text });
    });
  }
}
