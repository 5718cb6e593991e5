// <arpa/inet.h>.

unsigned short htons(unsigned short x) { return bswap16(x); }
unsigned short ntohs(unsigned short x) { return bswap16(x); }
unsigned htonl(unsigned x) { return bswap32(x); }
unsigned ntohl(unsigned x) { return bswap32(x); }
