#include <galerkit/base/packing.h>

#include <libdeflate.h>

#include <memory>

namespace galerkit {

void append_packed(std::string &target, std::string_view bytes, Packing packing) {
  const std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> packer(
      libdeflate_alloc_compressor(packing == Packing::stored ? 0 : 1), libdeflate_free_compressor);
  if (!packer)
    throw std::bad_alloc();
  const std::size_t start = target.size(), room = libdeflate_zlib_compress_bound(packer.get(), bytes.size());
  target.resize(start + room);
  target.resize(start +
                libdeflate_zlib_compress(packer.get(), bytes.data(), bytes.size(), &target[start], room));
}

bool append_unpacked(std::string &target, std::string_view packed, std::size_t most_bytes) {
  const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> unpacker(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!unpacker)
    throw std::bad_alloc();
  const std::size_t start = target.size();
  std::size_t length = 0;
  target.resize(start + most_bytes);
  const bool is_sound = libdeflate_zlib_decompress(unpacker.get(), packed.data(), packed.size(),
                                                   &target[start], most_bytes, &length) == LIBDEFLATE_SUCCESS;
  target.resize(start + length);
  return is_sound;
}

} // namespace galerkit
