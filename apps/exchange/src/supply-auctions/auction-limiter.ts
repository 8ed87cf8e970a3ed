import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { LoopLag } from '#basics/concurrency';

const MAX_IN_FLIGHT = 2_000;
/** An auction waits its turn in the event loop about this often: to be read, to ask, to hear, and to answer. */
const LOOP_TURNS_PER_AUCTION = 4;

/** Turns away an auction that could not be finished in time, before it costs anything. */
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
