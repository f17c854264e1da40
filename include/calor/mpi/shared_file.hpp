#pragma once

#include <calor/io/formats/cell_bytes.hpp>
#include <calor/mpi/handles.hpp>

#include <mpi.h>

#include <array>
#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace calor::detail {

/// One rank's way into a file that all write to. It is opened and written by that rank alone, so a
/// rank that fails leaves none waiting.
class SharedFile {
 public:
  /// An error calls the file `name`. All ranks add the same texts, and one `writes_texts`.
  SharedFile(const std::string& draft, std::string name, bool writes_texts)
      : name_{std::move(name)}, writes_texts_{writes_texts} {
    MPI_File file = MPI_FILE_NULL;
    const auto open = [&](const std::string& path) {
      return MPI_File_open(MPI_COMM_SELF, path.c_str(), MPI_MODE_RDWR, MPI_INFO_NULL, &file);
    };
    // ROMIO reads what precedes the first colon as the kind of file system. A draft's own name has
    // none, but its folder may. Then "./" makes sure that it names no kind, and "ufs:" names one.
    const std::string path = (std::filesystem::path{"."} / draft).string();
    int status = open(path);
    if (status != MPI_SUCCESS && path.find(':') != std::string::npos &&
        open("ufs:" + path) == MPI_SUCCESS)
      status = MPI_SUCCESS;
    check(status);
    file_ = {file, [](MPI_File& owned) { MPI_File_close(&owned); }};
  }

  void add_text(std::string_view text) {
    if (writes_texts_) {
      aim(MPI_BYTE, MPI_BYTE);
      write(text);
    }
    end_ += text.size();
  }

  /// A row-major array, of which this rank has the `cells` of one block.
  template <class Real, std::size_t Dim>
  void add_array(const CellIndex<Dim>& shape, const CellBlock<Dim>& block,
                 const StridedCells<Real, Dim>& cells) {
    if (count_of(block.shape) > 0) {
      const auto layout = subarray<Real>(shape, block);
      aim(sizeof(Real) == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE, layout.get());
      cells.write_to([&](std::string_view bytes) { write(bytes); });
    }
    end_ += count_of(shape) * sizeof(Real);
  }

  void flush() { check(MPI_File_sync(file_.get())); }

 private:
  /// Later bytes go to the places of `layout`, counted from the end so far.
  void aim(MPI_Datatype unit, MPI_Datatype layout) {
    check(MPI_File_set_view(file_.get(), static_cast<MPI_Offset>(end_), unit, layout, "native",
                            MPI_INFO_NULL));
    unit_ = unit;
  }

  void write(std::string_view bytes) {
    int width = 0;
    MPI_Type_size(unit_, &width);
    const int count = static_cast<int>(bytes.size()) / width;
    MPI_Status status{};
    check(MPI_File_write(file_.get(), bytes.data(), count, unit_, &status));
    int written = 0;
    MPI_Get_count(&status, unit_, &written);
    if (written != count) report("the disk took only a part of it");
  }

  [[noreturn]] void report(const char* reason) const {
    fail("cannot write \"", name_.c_str(), "\": ", reason);
  }

  void check(int status) const {
    if (status == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING> reason{};
    int length = 0;
    MPI_Error_string(status, reason.data(), &length);
    report(reason.data());
  }

  std::string name_;
  bool writes_texts_;
  std::size_t end_ = 0;  // bytes
  Handle<MPI_File> file_;
  MPI_Datatype unit_{};
};

}  // namespace calor::detail
