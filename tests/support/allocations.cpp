#include "support/allocations.hpp"

#include <atomic>
#include <cstdlib>
#include <new>

namespace {

std::atomic<std::size_t> count;
std::atomic<std::size_t> bytes;

void* counted(std::size_t size, std::align_val_t alignment = std::align_val_t{16}) noexcept {
  if (size > std::size_t{1} << 38U) return nullptr;  // the same refusal on every machine
  ++count;
  bytes += size;
  const auto unit = static_cast<std::size_t>(alignment);
  return std::aligned_alloc(unit, (size + unit) / unit * unit);
}

}  // namespace

test::Allocations test::allocations() { return {count, bytes}; }

void* operator new(std::size_t size) {
  if (void* block = counted(size)) return block;
  throw std::bad_alloc{};
}
void* operator new(std::size_t size, const std::nothrow_t&) noexcept { return counted(size); }
void* operator new(std::size_t size, std::align_val_t alignment, const std::nothrow_t&) noexcept {
  return counted(size, alignment);
}
void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t) noexcept { std::free(block); }
void operator delete(void* block, std::align_val_t) noexcept { std::free(block); }
