#include "binding/kernel.h"
#include "io/binary.h"
#include "io/cards.h"
#include "io/json.h"
#include "io/records.h"
#include "io/table.h"
#include "io/words.h"

namespace eigenpack::binding {
namespace {

const Kernels kernels{
    kernel<&io::lineAt>("io.lineAt"),
    kernel<&io::skipBlanks>("io.skipBlanks"),
    kernel<&io::skipLines>("io.skipLines"),
    kernel<&io::scanRecords>("io.scanRecords"),
    kernel<&io::scanCards>("io.scanCards"),
    kernel<&io::scanJsonList>("io.scanJsonList"),
    kernel<&io::sampleRows>("io.sampleRows"),
    kernel<&io::countRows>("io.countRows"),
    kernel<&io::scanTable>("io.scanTable"),
    kernel<&io::decodeBinary>("io.decodeBinary"),
    kernel<&io::readHeadings>("io.readHeadings"),
    kernel<&io::scanWords>("io.scanWords"),
};

}  // namespace
}  // namespace eigenpack::binding
