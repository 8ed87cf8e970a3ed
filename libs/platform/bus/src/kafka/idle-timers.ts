import RequestQueue from 'kafkajs/src/network/requestQueue';

/**
 * kafkajs 2.2.4 re-arms a 1 ms timer on each connection for ever, whether or not a request waits for it. A request
 * that has to wait arms the timer itself, so it is safe to let it lapse. package.json pins the version.
 */
export function stopIdleTimers(): void {
  const { scheduleCheckPendingRequests: schedule } = RequestQueue.prototype;
  RequestQueue.prototype.scheduleCheckPendingRequests = function (this: RequestQueue) {
    if (this.pending.length > 0) schedule.call(this);
  };
}
