"""Compressed files that are sound but unusual."""

import gzip

from support import Test

TEXT = b"size,count\n16,2\n32,3\n"


def zstd_frame(window_log):
    """One raw block, in a frame that states its window and not its size (RFC 8878)."""
    block_header = (len(TEXT) << 3 | 1).to_bytes(3, "little")
    return b"\x28\xb5\x2f\xfd\x00" + bytes([window_log - 10 << 3]) + block_header + TEXT


class Compressed(Test):
    def allocations(self, content):
        result = self.json("workload", self.write("h", content))
        self.assertNotIn("cut off", " ".join(result["notes"]))
        return result["allocations"]

    def test_gzip_padded_with_zeros(self):
        for zeros in (1, 2, 512, 200000):
            padded = gzip.compress(TEXT) + bytes(zeros)
            self.assertEqual(self.allocations(padded), 5)
            self.assertEqual(self.allocations(padded + gzip.compress(b"64,4\n")), 9)

    def test_other_bytes_after_gzip_are_damage(self):
        self.refused(["workload", self.write("h", gzip.compress(TEXT) + bytes(9) + b"64,4\n")], "damaged")

    def test_long_zstd_windows(self):
        self.assertEqual(self.allocations(zstd_frame(28)), 5)
        self.refused(["workload", self.write("h", zstd_frame(32))], "window", "limit", "--long")
