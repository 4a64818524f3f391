/* An assertion with a name, which Spin prints if it fails. Each model declares its names as hidden
 * bytes, and never sets them. */
#define promise(name, condition) assert(name || (condition))
