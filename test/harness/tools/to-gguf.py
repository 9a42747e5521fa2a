# Writes SmolLM2 or SmolLM3 in llama.cpp's format. llama.cpp's own converter needs PyTorch, and is not in its packages.
# usage: to-gguf.py MODEL_FOLDER OUT_FILE
import json
import sys
from pathlib import Path

import gguf
import numpy as np

folder = Path(sys.argv[1])
config, tokenizer = (json.loads((folder / f"{name}.json").read_bytes()) for name in ("config", "tokenizer"))
is_third = config["model_type"] == "smollm3"
heads = {"q_proj": config["num_attention_heads"], "k_proj": config["num_key_value_heads"]}

writer = gguf.GGUFWriter(sys.argv[2], config["model_type"])
writer.add_context_length(config["max_position_embeddings"])
writer.add_embedding_length(config["hidden_size"])
writer.add_feed_forward_length(config["intermediate_size"])
writer.add_block_count(config["num_hidden_layers"])
writer.add_head_count(heads["q_proj"])
writer.add_head_count_kv(heads["k_proj"])
writer.add_layer_norm_rms_eps(config["rms_norm_eps"])
writer.add_rope_freq_base(config["rope_theta"])

added = {token["content"]: token for token in tokenizer["added_tokens"]}
ids = tokenizer["model"]["vocab"] | {content: token["id"] for content, token in added.items()}
tokens = sorted(ids, key=ids.get)
types = {True: gguf.TokenType.CONTROL, False: gguf.TokenType.USER_DEFINED, None: gguf.TokenType.NORMAL}
writer.add_tokenizer_model("gpt2")
writer.add_tokenizer_pre("smaug-bpe" if is_third else "smollm")
writer.add_token_list(tokens)
writer.add_token_types([types[added.get(token, {}).get("special")] for token in tokens])
writer.add_token_merges([" ".join(pair) if is_third else pair for pair in tokenizer["model"]["merges"]])
writer.add_bos_token_id(config["bos_token_id"])
writer.add_eos_token_id(config["eos_token_id"])
writer.add_add_bos_token(False)
writer.add_chat_template(
    (folder / "chat_template.jinja").read_text(encoding="utf-8")
    if is_third
    else json.loads((folder / "tokenizer_config.json").read_bytes())["chat_template"]
)


def stored_tensors():
    for file in sorted(folder.glob("*.safetensors")):
        stored = np.memmap(file, mode="r")
        data_at = 8 + int.from_bytes(stored[:8].tobytes(), "little")
        for name, entry in json.loads(stored[8:data_at].tobytes()).items():
            if name != "__metadata__":
                start, end = (data_at + offset for offset in entry["data_offsets"])
                yield name, stored[start:end], entry["shape"]


names = gguf.get_tensor_name_map(gguf.MODEL_ARCH.LLAMA, config["num_hidden_layers"])
for name, data, shape in stored_tensors():
    # A bfloat16 is the upper half of a float32.
    values = (np.frombuffer(data, "<u2").astype(np.uint32) << 16).view(np.float32).reshape(shape)
    if count := heads.get(name.split(".")[-2]):
        # Rotary pairs are half a head apart in this file, and neighbours in llama.cpp.
        values = values.reshape(count, 2, -1, values.shape[1]).swapaxes(1, 2).reshape(values.shape)
    kind = gguf.GGMLQuantizationType.Q8_0 if values.ndim == 2 else gguf.GGMLQuantizationType.F32
    writer.add_tensor(names.get_name(name, try_suffixes=[".weight"]), gguf.quantize(values, kind), raw_dtype=kind)

writer.write_header_to_file()
writer.write_kv_data_to_file()
writer.write_tensors_to_file()
writer.close()
