// One line on a terminal that says what is going on. Elsewhere nothing is written.
import type { Progress } from '../core/iteration';
import type { Host } from './host';

const BAR_WIDTH = 24;
const REDRAW_MILLISECONDS = 100;
const TYPICAL_TOLERANCE = 1e-10;
const ERASE_LINE = '\r\x1b[K';

/** Solvers block the event loop, so the line moves only when they report. */
export class ProgressBar {
  private activity = '';
  private drawnAt = 0;
  private visible = false;

  constructor(private readonly host: Host) {}

  /** Names the work that starts now. */
  start(activity: string): void {
    this.activity = activity;
    this.draw(`${activity}...`);
  }

  /** Shows that `fraction` of the work is done. Short work never gets a bar. */
  update(fraction: number, detail: string = ''): void {
    if (performance.now() - this.drawnAt >= REDRAW_MILLISECONDS) this.show(fraction, detail);
  }

  /** `update` for work of few steps, of which the next may be long: none is skipped. */
  show(fraction: number, detail: string): void {
    const filled = Math.round(BAR_WIDTH * Math.min(1, Math.max(0, fraction || 0)));
    this.draw(`${this.activity} [${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}] ${detail}`);
  }

  /** An `onProgress` that shows the share of digits gained, or of steps used if that is larger. */
  follow(tol: number = TYPICAL_TOLERANCE, maxIterations: number = Number.POSITIVE_INFINITY): (state: Progress) => void {
    return ({ iteration, residual }) => {
      const fraction = Math.max(Math.log(residual) / Math.log(tol), iteration / maxIterations);
      this.update(fraction, `step ${iteration}, residual ${residual.toExponential(1)}`);
    };
  }

  /** Leaves the line empty for other text. */
  clear(): void {
    if (this.visible) this.host.warn(ERASE_LINE);
    this.visible = false;
  }

  private draw(line: string): void {
    const { columns } = this.host;
    if (!columns) return;
    this.host.warn(ERASE_LINE + line.slice(0, columns - 1));
    this.visible = true;
    this.drawnAt = performance.now();
  }
}
