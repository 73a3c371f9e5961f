import { dispatch } from "../../gpu/recording.ts";
import { sum } from "../tensor/reduce.ts";
import { type Tensor, temporary } from "../tensor/tensor.ts";
import { threadsFor } from "../tensor/threads.ts";
import { indices, type TokenSource } from "./embedding.ts";

function launch(logits: Tensor, tokens: TokenSource, scale: number, hits?: Tensor): Tensor {
  const losses = temporary([1, 1, logits.rows]);
  const targets = indices(tokens.count, tokens.at);
  dispatch({
    kernel: "cross-entropy",
    constants: { GRADIENT: !hits },
    reads: hits ? { logits, targets } : { targets },
    writes: hits ? { losses, hits } : { losses, logits },
    params: { vocabulary: logits.columns, scale },
    count: logits.rows,
    threadsPerCall: threadsFor(logits.columns),
  });
  return losses;
}

/** The mean loss of logits [1, tokens, vocabulary], in nats. Its gradient takes the logits' place. */
export function crossEntropy(logits: Tensor, targets: TokenSource): { loss: Tensor; dLogits: Tensor } {
  return { loss: sum(launch(logits, targets, 1 / logits.rows), "matrix"), dLogits: logits };
}

/** For each of the sequences that the rows are made of: its mean loss, and the share of its targets ranked first. */
export function score(logits: Tensor, targets: TokenSource, sequence: number): { losses: Tensor; accuracies: Tensor } {
  const hits = temporary([1, 1, logits.rows]);
  const losses = launch(logits, targets, 1 / sequence, hits);
  const bySequence = (values: Tensor): Tensor => sum(values.reshape([1, logits.rows / sequence, sequence]), "row");
  return { losses: bySequence(losses), accuracies: bySequence(hits) };
}
