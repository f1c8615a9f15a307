#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/names.h"

enum { MAX_COMPRESSION = 200, CHUNK_BYTES = 1 << 20 };

static PetscErrorCode Inflate(gzFile file, const char *path, size_t limit, QvBuffer *bytes) {
  int count, status;

  bytes->length = 0;
  do {
    PetscCall(QvBufferReserve(bytes, CHUNK_BYTES));
    count = gzread(file, bytes->text + bytes->length, CHUNK_BYTES);
    bytes->length += (size_t)PetscMax(count, 0);
    bytes->text[bytes->length] = '\0';
    QvRequire(bytes->length <= limit, (QvOrigin){.file = path}, "this compressed file unpacks to over its limit of %zu MB; unpack it with gunzip",
              limit >> 20);
  } while (count > 0);
  gzerror(file, &status);
  QvRequire(status == Z_OK, (QvOrigin){.file = path}, "this compressed file is cut off or damaged");
  return 0;
}

static PetscErrorCode Unpack(const char *path, size_t limit, QvBuffer *bytes) {
  gzFile         file = gzopen(path, "rb");
  PetscErrorCode code;

  QvRequire(file, (QvOrigin){.file = path}, "cannot open this compressed file: %s", strerror(errno));
  code = Inflate(file, path, PetscMin(limit, CHUNK_BYTES + MAX_COMPRESSION * bytes->length), bytes);
  gzclose(file);
  return code;
}

PetscErrorCode QvFileRead(const char *path, const char *what, QvOrigin origin, size_t limit, QvBuffer *bytes) {
  struct stat status;
  FILE       *file;

  QvRequire(!stat(path, &status), origin, "cannot open %s '%s': %s", what, path, strerror(errno));
  QvRequire(S_ISREG(status.st_mode), origin, "%s '%s' is %s, not a file", what, path, S_ISDIR(status.st_mode) ? "a folder" : "a device or a pipe");
  QvRequire((size_t)status.st_size <= limit, origin, "%s '%s' is larger than the limit of %zu MB", what, path, limit >> 20);
  PetscCall(QvBufferReserve(bytes, (size_t)status.st_size));
  file = fopen(path, "rb");
  QvRequire(file, origin, "cannot open %s '%s': %s", what, path, strerror(errno));
  bytes->length              = fread(bytes->text, 1, (size_t)status.st_size, file);
  bytes->text[bytes->length] = '\0';
  fclose(file);
  QvRequire(bytes->length == (size_t)status.st_size, origin, "cannot read all of %s '%s'", what, path);
  return strncmp(bytes->text, "\x1F\x8B", 2) ? 0 : Unpack(path, limit, bytes);
}

// Without a byte-order mark, the zeros beside the first characters tell the encoding.
static const char *WideEncoding(const QvBuffer *text) {
  const char *b = text->text;

  if (text->length < 4) return NULL;
  if ((b[0] || b[1]) && !b[2] && !b[3]) return "UTF-32LE";
  if (!b[0] && !b[1] && (b[2] || b[3])) return "UTF-32BE";
  if (!memcmp(b, "\xFF\xFE", 2) || (b[0] && !b[1])) return "UTF-16LE";
  if (!memcmp(b, "\xFE\xFF", 2) || (!b[0] && b[1])) return "UTF-16BE";
  return NULL;
}

// Convert as much as is valid, and say whether that was all.
static PetscErrorCode Convert(const char *encoding, char *bytes, size_t length, QvBuffer *result, PetscBool *valid) {
  size_t  room = 3 * length;
  char   *out;
  iconv_t converter;

  PetscCall(QvBufferReserve(result, room));
  out       = result->text + result->length;
  converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) QvFail(QV_ERR_SYSTEM, "this system cannot convert text from %s; save the file as UTF-8", encoding);
  *valid = iconv(converter, &bytes, &length, &out, &room) != (size_t)-1;
  iconv_close(converter);
  result->length = (size_t)(out - result->text);
  *out           = '\0';
  return 0;
}

// The length of the UTF-8 character of several bytes at `c`, or 0 if there is none.
static size_t SequenceLength(const unsigned char *c) {
  const size_t length = c[0] >= 0xF0 ? 4 : c[0] >= 0xE0 ? 3 : 2;

  if (c[0] < 0xC2 || c[0] > 0xF4) return 0;
  for (size_t i = 1; i < length; i++)
    if ((c[i] & 0xC0) != 0x80) return 0;
  if ((c[0] == 0xE0 && c[1] < 0xA0) || (c[0] == 0xED && c[1] > 0x9F) || (c[0] == 0xF0 && c[1] < 0x90) || (c[0] == 0xF4 && c[1] > 0x8F)) return 0;
  return length;
}

PetscInt QvTextWidth(const char *text, size_t bytes) {
  PetscInt count = 0;

  for (size_t i = 0; i < bytes; i++) count += (text[i] & 0xC0) != 0x80;
  return count;
}

// Bytes that are no UTF-8 are taken one by one as Windows-1252, so a file that two editors have saved reads too.
static PetscErrorCode AppendCharacter(char **cursor, QvBuffer *result) {
  static const char *const spaces[]    = {"\u00a0", "\u2007", "\u2009", "\u202f", "\u3000"};
  static const char *const invisible[] = {"\ufeff", "\u200b", "\u200e", "\u200f", "\u2060", "\u00ad"};
  const size_t             length = SequenceLength((unsigned char *)*cursor), start = result->length;
  PetscBool                valid = PETSC_TRUE;

  if (length) PetscCall(QvBufferAppend(result, *cursor, length));
  else PetscCall(Convert("WINDOWS-1252", *cursor, 1, result, &valid));
  if (!valid) PetscCall(QvBufferPrint(result, "\ufffd"));
  *cursor += length ? length : 1;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(invisible); i++)
    if (!strcmp(result->text + start, invisible[i])) result->length = start;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(spaces); i++)
    if (!strcmp(result->text + start, spaces[i])) {
      result->text[start] = ' ';
      result->length      = start + 1;
    }
  return 0;
}

// The length of the start of a text that needs no change. Meshes are large, so this tests eight bytes at a time.
static size_t CleanLength(const char *text, size_t length) {
  const uint64_t ones = 0x0101010101010101, tops = 0x80 * ones;
  size_t         i = 0;

  for (uint64_t word; i + sizeof(word) <= length; i += sizeof(word)) {
    memcpy(&word, text + i, sizeof(word));
    if ((word | (word - ones) | ((word ^ ('\r' * ones)) - ones)) & tops) break;
  }
  while (i < length && text[i] && text[i] != '\r' && !(text[i] & 0x80)) i++;
  return i;
}

static PetscErrorCode Normalize(const char *path, const QvBuffer *text, QvBuffer *result) {
  char *cursor = text->text, *end = cursor + text->length;

  PetscCall(QvBufferReserve(result, text->length));
  for (;;) {
    const size_t clean = CleanLength(cursor, (size_t)(end - cursor));

    PetscCall(QvBufferAppend(result, cursor, clean));
    cursor += clean;
    if (cursor == end) return 0;
    QvRequire(*cursor, (QvOrigin){.file = path}, "this is binary data, not text; is it the right file?");
    if (*cursor == '\r') {
      // A second conversion to Windows line ends leaves CR CR LF.
      cursor += cursor[1] == '\n' ? 2 : cursor[1] == '\r' && cursor[2] == '\n' ? 3 : 1;
      PetscCall(QvBufferAppend(result, "\n", 1));
    } else PetscCall(AppendCharacter(&cursor, result));
  }
}

static PetscErrorCode Replace(QvBuffer *text, const QvBuffer *replacement) {
  PetscCall(QvBufferFree(text));
  *text = *replacement;
  return 0;
}

PetscErrorCode QvTextDecode(const char *path, QvBuffer *text) {
  const char    *encoding = WideEncoding(text);
  QvBuffer       narrow = {0}, clean = {0};
  PetscErrorCode code;

  if (encoding) {
    PetscBool valid = PETSC_FALSE;

    code = Convert(encoding, text->text, text->length, &narrow, &valid);
    PetscCall(Replace(text, &narrow));
    PetscCall(code);
    QvRequire(valid, (QvOrigin){.file = path}, "this starts like %s text but is cut off, damaged or binary; save it as UTF-8", encoding);
  }
  // DOS ends a file with Ctrl-Z, and some transfers pad it with zeros.
  while (text->length && (text->text[text->length - 1] == 0x1A || !text->text[text->length - 1])) text->text[--text->length] = '\0';
  if (CleanLength(text->text, text->length) == text->length) return 0;
  code = Normalize(path, text, &clean);
  PetscCall(Replace(text, &clean));
  return code;
}

// Give the last part of `path` the letter case of an entry of its folder.
static void MatchCase(char *path) {
  char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
  DIR  *folder;

  if (!access(path, F_OK) || slash == path) return;
  if (slash) *slash = '\0';
  folder = opendir(slash ? path : ".");
  if (slash) *slash = '/';
  if (!folder) return;
  for (const struct dirent *entry; (entry = readdir(folder));)
    if (QvNamesMatch(entry->d_name, name)) memcpy(name, entry->d_name, strlen(name) + 1);
  closedir(folder);
}

PetscErrorCode QvPathResolve(QvPool *pool, const char *parent, const char *name, const char **path) {
  const char  *slash  = strrchr(parent, '/');
  const size_t folder = slash && name[0] != '/' ? (size_t)(slash + 1 - parent) : 0, size = folder + strlen(name) + 1;
  char        *plain, *mended;

  PetscCall(QvPoolNew(pool, size, &plain));
  snprintf(plain, size, "%.*s%s", (int)folder, parent, name);
  *path = plain;
  if (!access(plain, F_OK) || size > PETSC_MAX_PATH_LEN) return 0;
  PetscCall(QvPoolNew(pool, size, &mended));
  for (size_t i = 0; i < size; i++) {
    const PetscBool is_separator = i >= folder && (plain[i] == '/' || plain[i] == '\\');

    if (is_separator || !plain[i]) MatchCase(mended);
    mended[i] = is_separator ? '/' : plain[i];
  }
  if (!access(mended, F_OK)) *path = mended;
  return 0;
}
