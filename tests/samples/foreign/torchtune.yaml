model:
  _component_: torchtune.models.llama3_2.lora_llama3_2_1b
  lora_attn_modules: ['q_proj', 'v_proj']
  lora_rank: 16
  lora_alpha: 16
tokenizer:
  max_seq_len: null
seed: null
batch_size: 4
optimizer:
  _component_: bitsandbytes.optim.PagedAdamW8bit
  weight_decay: 0.01
  lr: 3e-4
lr_scheduler:
  _component_: torchtune.training.lr_schedulers.get_cosine_schedule_with_warmup
  num_warmup_steps: 100
output_dir: ${root}/out
