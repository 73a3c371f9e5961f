import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { InputError, messageOf } from "../../../common/errors.ts";
import { formatCount } from "../../../common/format.ts";
import { LIMITS, mebibytes } from "../../../common/limits.ts";
import { nestedRecords, type Records } from "./fields.ts";

export async function parquetRecords(bytes: Uint8Array): Promise<Records> {
  try {
    const file = bytes.slice().buffer;
    const metadata = parquetMetadata(file);
    const chunks = metadata.row_groups.flatMap((group) => group.columns.map((column) => column.meta_data));
    const total = (key: "total_uncompressed_size" | "num_values"): number =>
      chunks.reduce((sum, chunk) => sum + Number(chunk?.[key] ?? 0), 0);
    const [size, values] = [total("total_uncompressed_size"), Math.max(total("num_values"), Number(metadata.num_rows))];
    if (size > LIMITS.textBytes) {
      throw new InputError(
        `Unpacked, it is ${mebibytes(size)}, over the limit of ${mebibytes(LIMITS.textBytes)}. Use a part of it.`,
      );
    }
    // A value that repeats takes next to no room in the file.
    if (values > LIMITS.parquetValues) {
      throw new InputError(
        `It holds ${formatCount(values)} values, over the limit of ${formatCount(LIMITS.parquetValues)}. Use a part of it.`,
      );
    }
    // Without `utf8: false`, columns of images and other bytes would pass for text.
    const rows = await parquetReadObjects({ file, metadata, compressors, utf8: false });
    return nestedRecords("Parquet", () => rows);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `This Parquet file is cut off, damaged or of a kind that cannot be read (${messageOf(error)}).`,
    );
  }
}
