#include "equations/token.h"

#include <string.h>

#include "base/number.h"

static const struct {
  const char *text;
  int         kind;
} spellings[] = {
    {"**", '^'},
    {"\u00D7", '*'},
    {"\u00B7", '*'},
    {"\u22C5", '*'},
    {"\u2217", '*'},
    {"\u00F7", '/'},
    {"\u2032", '\''},
    {"\u2019", '\''},
    {"\u2018", '\''},
    {"\u00B4", '\''},
    {"\u2033", QV_TOKEN_TWO_PRIMES},
    {"\u201D", QV_TOKEN_TWO_PRIMES},
    {"\"", QV_TOKEN_TWO_PRIMES},
};

static PetscBool IsDigit(char c) { return c >= '0' && c <= '9'; }

// The bytes of a letter at `text`, or 0: ASCII, the micro sign, accented Latin, Greek and Cyrillic.
static size_t LetterLength(const char *text) {
  const unsigned char first = (unsigned char)text[0];

  if (first == '_' || ((first | 0x20) >= 'a' && (first | 0x20) <= 'z')) return 1;
  if (first < 0xC2 || first > 0xD3 || (text[1] & 0xC0) != 0x80) return 0;
  const int code = (first & 0x1F) << 6 | (text[1] & 0x3F);

  return code == 0xB5 || (code >= 0xC0 && code < 0x250 && code != 0xD7 && code != 0xF7) || code >= 0x386 ? 2 : 0;
}

QvToken QvTokenRead(const char *text) {
  text += strspn(text, " \t\r\n");
  QvToken token = {.kind = QV_TOKEN_END, .start = text, .end = text};

  if (!*text) return token;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(spellings); i++)
    if (!strncmp(text, spellings[i].text, strlen(spellings[i].text))) return (QvToken){spellings[i].kind, text, text + strlen(spellings[i].text), 0};
  if (QvMinusLength(text)) return (QvToken){'-', text, text + QvMinusLength(text), 0};
  if (strchr("+*/^()='", *text)) return (QvToken){*text, text, text + 1, 0};
  if (IsDigit(*text) || (*text == '.' && IsDigit(text[1]))) {
    token.kind = QV_TOKEN_NUMBER;
    token.end  = QvScanReal(text, &token.number);
  } else if (LetterLength(text)) {
    token.kind = QV_TOKEN_NAME;
    while (LetterLength(token.end) || IsDigit(*token.end)) token.end += IsDigit(*token.end) ? 1 : LetterLength(token.end);
  } else {
    token.kind = QV_TOKEN_STRANGE;
    do token.end++;
    while ((*token.end & 0xC0) == 0x80);
  }
  return token;
}
