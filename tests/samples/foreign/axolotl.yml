base_model: someone/small-llama
model_type: LlamaForCausalLM
load_in_4bit: true
datasets:
  - path: notes.jsonl
    type: alpaca
adapter: qlora
lora_model_dir:
lora_r: 8
lora_alpha: 32
lora_dropout: 0.05
sequence_len: 256
gradient_accumulation_steps: 4
micro_batch_size: 2
num_epochs: 3
optimizer: paged_adamw_8bit
lr_scheduler: cosine
learning_rate: 2e-4
warmup_steps: 10
weight_decay: 0.0
