import { AsyncResource } from 'node:async_hooks';

/** An async scope that continues the caller's: whatever runs in it sees the caller's AsyncLocalStorage stores. */
export function callerScope(): AsyncResource {
  return new AsyncResource('eigenpack', { requireManualDestroy: true });
}

/**
 * Makes something that outlives the request in which it happens to be made, and so must not inherit that request's
 * stores. Node has no call for this, but it keeps a scope's stores under symbols, beside the scope's numeric ids.
 */
export function outsideAnyContext<T>(make: () => T): T {
  const scope = callerScope();
  for (const key of Object.getOwnPropertySymbols(scope)) {
    if (typeof Reflect.get(scope, key) !== 'number') Reflect.deleteProperty(scope, key);
  }
  try {
    return scope.runInAsyncScope(make);
  } finally {
    scope.emitDestroy();
  }
}
