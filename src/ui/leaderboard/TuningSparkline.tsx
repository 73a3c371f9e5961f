import type { ReactElement } from "react";
import { formatLoss, formatNumber } from "../../common/format.ts";
import type { SweepCurve } from "../../experiment/sweep/curves.ts";

const [WIDTH, HEIGHT, INSET] = [64, 22, 3];
/** The same in every row, so that a flat curve looks flat. A loss further above the best is drawn at the top. */
const LOSS_RANGE = 0.08;

/** A row's loss against its learning rate, with the winner marked. */
export function TuningSparkline({ points, best }: SweepCurve): ReactElement {
  const lowest = Math.min(...points.map(({ valLoss }) => valLoss?.mean ?? Infinity));
  const placed = points.map(({ value, valLoss }, i) => ({
    value,
    x: INSET + ((WIDTH - 2 * INSET) * i) / Math.max(1, points.length - 1),
    y: HEIGHT - INSET - (HEIGHT - 2 * INSET) * (valLoss ? Math.min(1, (valLoss.mean - lowest) / LOSS_RANGE) : 1),
  }));
  const words = points.map(
    ({ value, valLoss, status }) => `lr ${formatNumber(value)}: ${valLoss ? formatLoss(valLoss.mean) : status}`,
  );
  return (
    <svg className="sparkline" width={WIDTH} height={HEIGHT} role="img">
      <title>{words.join("\n")}</title>
      <polyline points={placed.map(({ x, y }) => `${x},${y}`).join(" ")} />
      {placed.map(({ value, x, y }) => (
        <circle key={value} cx={x} cy={y} r={value === best ? 2.8 : 1.5} data-best={value === best} />
      ))}
    </svg>
  );
}
