import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { LoopLag } from '#basics/concurrency';

const MAX_IN_FLIGHT = 2_000;
/**
 * An auction waits for the event loop about this many times: to read the request, call the bidders, read their bids,
 * and respond.
 */
const LOOP_TURNS_PER_AUCTION = 4;

/**
 * Refuses a supply partner's auction before it starts, if too many are running or the event loop lags too much to meet
 * its deadline. The platform's `LoadShedder` does not cover these requests.
 */
@Injectable()
export class AuctionLimiter implements OnModuleInit, OnModuleDestroy {
  private inFlight = 0;
  private readonly lag = new LoopLag();

  onModuleInit(): void {
    this.lag.start();
  }

  onModuleDestroy(): void {
    this.lag.stop();
  }

  /** Starts the work and returns its promise, or returns undefined if it could not be finished within `budgetMs`. */
  tryRun<Result>(budgetMs: number, work: () => Promise<Result>): Promise<Result> | undefined {
    if (this.inFlight >= MAX_IN_FLIGHT || this.lag.ms * LOOP_TURNS_PER_AUCTION > budgetMs) return undefined;
    this.inFlight++;
    return work().finally(() => this.inFlight--);
  }
}
