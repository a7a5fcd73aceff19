/** A request that did not succeed, with every fault as `{ code, message, path }`. */
export class Refusal extends Error {
  constructor(faults) {
    super(faults.map((fault) => fault.message).join(" "));
    this.faults = faults;
    this.code = faults[0].code;
  }

  static of(code, message, ...path) {
    return new Refusal([{ code, message, path }]);
  }

  static fromGraphQL(errors) {
    return new Refusal(
      errors.flatMap(
        ({ message, extensions }) => extensions?.faults ?? { code: extensions?.code, message, path: [] },
      ),
    );
  }
}

/** What to tell the user. Anything but a refusal is a bug, and is also reported as one. */
export function faultsOf(error) {
  if (error instanceof Refusal) return error.faults;
  console.error(error);
  return [{ code: "CONSOLE_ERROR", message: `Something went wrong: ${error.message}`, path: [] }];
}

/** `fetch`, with a network failure as a refusal. */
export async function reach(address, options) {
  try {
    return await fetch(address, options);
  } catch {
    throw Refusal.of("OFFLINE", "The market cannot be reached. Check your connection and try again.");
  }
}
