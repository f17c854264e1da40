#pragma once

#include <calor/io/fmu/zip_archive.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

// Images for pictures and pages, and bytes as text.
namespace calor::detail {

/// RFC 4648.
inline std::string base64_of(std::string_view bytes) {
  constexpr std::string_view letters =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  for (std::size_t first = 0; first < bytes.size(); first += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - first);
    std::size_t bits = 0;
    for (std::size_t i = 0; i < count; ++i)
      bits |= std::size_t{static_cast<unsigned char>(bytes[first + i])} << (16 - 8 * i);
    for (std::size_t i = 0; i <= count; ++i)
      text[first / 3 * 4 + i] = letters[bits >> (18 - 6 * i) & 63U];
  }
  return text;
}

inline std::string big_endian(std::size_t word) {
  std::string bytes;
  for (unsigned shift = 32; shift > 0; shift -= 8) bytes += static_cast<char>(word >> (shift - 8));
  return bytes;
}

/// A zlib stream (RFC 1950 and 1951) in deflate's fixed codes, which packs only runs of one byte.
inline std::string packed_runs(std::string_view bytes) {
  std::string packed = "\x78\x01";
  unsigned used = 0;  // bits of the last byte
  const auto put_bit = [&](std::size_t bit) {
    if (used % 8 == 0) packed += '\0';
    packed.back() =
        static_cast<char>(static_cast<unsigned char>(packed.back()) | (bit & 1U) << used % 8);
    ++used;
  };
  const auto put_code = [&](std::size_t code, unsigned length) {
    while (length-- > 0) put_bit(code >> length);
  };
  put_code(0b110, 3);  // the last block, in fixed codes
  for (std::size_t next = 0; next < bytes.size();) {
    const std::size_t byte = static_cast<unsigned char>(bytes[next]);
    std::size_t run = 0;
    while (next > 0 && run < 257 && next + run < bytes.size() &&
           bytes[next + run] == bytes[next - 1])
      ++run;
    if (run < 3) {
      byte < 144 ? put_code(0x30 + byte, 8) : put_code(0x100 + byte, 9);
      ++next;
      continue;
    }
    const std::size_t extra =
        std::max<std::size_t>(static_cast<std::size_t>(std::bit_width(run - 3)), 3) - 3;
    const std::size_t symbol = 257 + 4 * extra + ((run - 3) >> extra);
    symbol < 280 ? put_code(symbol - 256, 7) : put_code(0xc0 + symbol - 280, 8);
    for (std::size_t bit = 0; bit < extra; ++bit) put_bit((run - 3) >> bit);
    put_code(0, 5);  // at a distance of 1
    next += run;
  }
  put_code(0, 7);
  std::size_t sum = 1;  // Adler-32
  std::size_t sum_of_sums = 0;
  for (const char byte : bytes) {
    sum = (sum + static_cast<unsigned char>(byte)) % 65521;
    sum_of_sums = (sum_of_sums + sum) % 65521;
  }
  return packed + big_endian(sum_of_sums << 16U | sum);
}

/// `pixels` go row by row from the top, and number the red, green and blue of the `palette`. Its
/// first colour is transparent.
inline std::string png_of(std::string_view pixels, std::size_t width, const std::string& palette) {
  std::string rows;
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    if (i % width == 0) rows += '\2';  // Each row is its difference from the one above.
    rows += static_cast<char>(pixels[i] - (i < width ? 0 : pixels[i - width]));
  }
  const auto chunk = [](const char* kind, const std::string& content) {
    return big_endian(content.size()) + kind + content + big_endian(checksum_of(kind + content));
  };
  return "\x89PNG\r\n\x1a\n" +
         chunk("IHDR",
               big_endian(width) + big_endian(pixels.size() / width) + std::string{8, 3, 0, 0, 0}) +
         chunk("PLTE", palette) + chunk("tRNS", std::string(1, '\0')) +
         chunk("IDAT", packed_runs(rows)) + chunk("IEND", "");
}

}  // namespace calor::detail
