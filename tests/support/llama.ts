// A LLaMA's forward pass in float64, straight from the files of a Hugging Face folder. It shares no code with `src`.

async function readTensors(blob) {
  const bytes = await blob.arrayBuffer();
  const start = 8 + Number(new DataView(bytes).getBigUint64(0, true));
  const { __metadata__, ...header } = JSON.parse(new TextDecoder().decode(bytes.slice(8, start)));
  return Object.fromEntries(
    Object.entries(header).map(
      ([
        name,
        {
          shape,
          data_offsets: [from, to],
        },
      ]) => {
        const values = [...new Float32Array(bytes.slice(start + from, start + to))];
        const row = (_, i) => values.slice(i * shape[1], (i + 1) * shape[1]);
        return [name, shape.length === 1 ? values : Array.from({ length: shape[0] }, row)];
      },
    ),
  );
}

const sum = (values) => values.reduce((a, b) => a + b, 0);
const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
const linear = (weight, x) => weight.map((row) => dot(row, x));
const add = (a, b) => a.map((value, i) => value + b[i]);

function logSoftmax(values) {
  const top = Math.max(...values);
  const total = Math.log(sum(values.map((value) => Math.exp(value - top))));
  return values.map((value) => value - top - total);
}

/** Gives `ids` for a text, and `logProbabilities` of the token after each position. */
export async function openLlama(folder) {
  const config = JSON.parse(await folder["config.json"].text());
  const { vocab } = JSON.parse(await folder["tokenizer.json"].text()).model;
  const weights = await readTensors(folder["model.safetensors"]);
  const size = config.hidden_size / config.num_attention_heads;
  const norm = (gain, x) =>
    x.map((value, i) => (gain[i] * value) / Math.sqrt(dot(x, x) / x.length + config.rms_norm_eps));
  const rotate = (x, position) =>
    x.map((value, i) => {
      const angle = position * config.rope_theta ** ((-2 * (i % (size / 2))) / size);
      const other = i % size < size / 2 ? -x[i + size / 2] : x[i - size / 2];
      return value * Math.cos(angle) + other * Math.sin(angle);
    });

  function block(xs, layer) {
    const w = (name) => weights[`model.layers.${layer}.${name}.weight`];
    const [q, k, v] = ["q", "k", "v"].map((kind) =>
      xs.map((x, position) => {
        const y = linear(w(`self_attn.${kind}_proj`), norm(w("input_layernorm"), x));
        return kind === "v" ? y : rotate(y, position);
      }),
    );
    return xs.map((x, position) => {
      const heads = Array.from({ length: config.num_attention_heads }, (_, head) => {
        const part = (y) => y.slice(head * size, (head + 1) * size);
        const scores = k.slice(0, position + 1).map((key) => dot(part(q[position]), part(key)) / Math.sqrt(size));
        return logSoftmax(scores)
          .map((score, j) => part(v[j]).map((value) => value * Math.exp(score)))
          .reduce(add);
      });
      const attended = add(x, linear(w("self_attn.o_proj"), heads.flat()));
      const [gate, up] = ["gate", "up"].map((kind) =>
        linear(w(`mlp.${kind}_proj`), norm(w("post_attention_layernorm"), attended)),
      );
      return add(
        attended,
        linear(
          w("mlp.down_proj"),
          gate.map((g, i) => (g / (1 + Math.exp(-g))) * up[i]),
        ),
      );
    });
  }

  return {
    ids: (text) => [...text].map((character) => vocab[character]),
    logProbabilities(ids) {
      let xs = ids.map((id) => weights["model.embed_tokens.weight"][id]);
      for (let layer = 0; layer < config.num_hidden_layers; layer++) xs = block(xs, layer);
      return xs.map((x) => logSoftmax(linear(weights["lm_head.weight"], norm(weights["model.norm.weight"], x))));
    },
  };
}

/** The mean loss over the examples' answers and closing line breaks, and the share in which all of those rank first. */
export function scoreExamples(model, examples) {
  const scores = examples.map(({ prompt, answer }) => {
    const ids = model.ids(`\n${prompt} ${answer}\n`);
    const first = [...prompt].length + 1;
    const rows = model.logProbabilities(ids.slice(0, -1)).slice(first);
    return rows.map((row, i) => ({
      loss: -row[ids[first + i + 1]],
      hit: row.indexOf(Math.max(...row)) === ids[first + i + 1],
    }));
  });
  return {
    loss: sum(scores.flat().map(({ loss }) => loss)) / scores.flat().length,
    accuracy: scores.filter((tokens) => tokens.every(({ hit }) => hit)).length / examples.length,
  };
}
