#pragma once

#include <calor/core/error.hpp>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace calor::detail {

/// The CRC-32 of ZIP and PNG.
inline std::uint32_t checksum_of(std::string_view bytes) {
  std::uint32_t sum = 0xffffffffU;
  for (const char byte : bytes) {
    sum ^= static_cast<unsigned char>(byte);
    for (int bit = 0; bit < 8; ++bit) sum = sum >> 1U ^ ((sum & 1U) != 0 ? 0xedb88320U : 0U);
  }
  return ~sum;
}

/// A ZIP file in memory. FMI 2.0 asks for the method "deflate", so each file is a stream of
/// deflate's stored blocks. All are dated 1980, so that the same model gives the same bytes.
class ZipArchive {
 public:
  void add(std::string_view name, std::string_view content) {
    if (files_.size() + content.size() > 1U << 30U) fail("an archive of over 1 GiB is too large");
    std::string packed;
    for (std::string_view rest = content; packed.empty() || !rest.empty();) {
      const std::string_view block = rest.substr(0, 0xffff);
      rest.remove_prefix(block.size());
      put(packed, 1, rest.empty() ? 1 : 0);
      put(packed, 2, block.size());
      put(packed, 2, ~block.size());
      packed += block;
    }
    std::string facts;
    for (const unsigned word : {20U, 0U, 8U, 0U, 0x21U})  // version, flags, method, time, date
      put(facts, 2, word);
    put(facts, 4, checksum_of(content));
    put(facts, 4, packed.size());
    put(facts, 4, content.size());
    put(facts, 4, name.size());  // and no extra field
    directory_.append("PK\1\2\24").append(1, '\0').append(facts).append(10, '\0');
    put(directory_, 4, files_.size());
    directory_ += name;
    files_.append("PK\3\4").append(facts).append(name).append(packed);
    ++count_;
  }

  [[nodiscard]] std::string bytes() const {
    std::string all = files_ + directory_ + "PK\5\6";
    all.append(4, '\0');
    put(all, 2, count_);
    put(all, 2, count_);
    put(all, 4, directory_.size());
    put(all, 4, files_.size());
    put(all, 2, 0);
    return all;
  }

 private:
  /// Lowest byte first.
  static void put(std::string& text, std::size_t bytes, std::size_t value) {
    for (std::size_t i = 0; i < bytes; ++i) text += static_cast<char>(value >> (8 * i) & 0xffU);
  }

  std::string files_;
  std::string directory_;
  std::size_t count_ = 0;
};

}  // namespace calor::detail
