// The public text formats. A new one that differs only in columns, units and words is a row here.
#include "traces/formats/text/numbers.hpp"
#include "traces/formats/text/table.hpp"

namespace bcsim {
namespace {

bool never_tells(const Fields& /*row*/) { return false; }

constexpr std::string_view key_value_assumption =
    "an entry's size is its key's plus its value's; a value of size 0 is a miss, and is not cached";

}  // namespace

const std::vector<Table>& public_tables() {
  static const std::vector<Table> tables = {
      {.name = "msr",
       .summary = "MSR Cambridge block traces",
       .positions = "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime",
       .columns = "time=Timestamp:filetime,file=Hostname+DiskNumber,tenant=Hostname+DiskNumber,"
                  "op=Type,offset=Offset,length=Size",
       .verbs = "read=Read write=Write"},
      {.name = "alibaba",
       .summary = "Alibaba block traces",
       .positions = "device_id,opcode,offset,length,timestamp",
       .columns = "time=timestamp:us,file=device_id,tenant=device_id,op=opcode,offset=offset,"
                  "length=length",
       .verbs = "read=R write=W"},
      {.name = "tencent",
       .summary = "Tencent CBS block traces",
       .positions = "Timestamp,Offset,Size,IOType,VolumeID",
       .columns = "time=Timestamp,file=VolumeID,tenant=VolumeID,op=IOType,offset=Offset:sectors,"
                  "length=Size:sectors",
       .verbs = "read=0 write=1",
       .assumption = "offsets and sizes are in sectors of 512 bytes, as Tencent published them",
       .telltale = never_tells},
      {.name = "systor",
       .summary = "SYSTOR '17 virtual desktop traces",
       .positions = "Timestamp,Response,IOType,LUN,Offset,Size",
       .columns = "time=Timestamp,file=LUN,tenant=LUN,op=IOType,offset=Offset,length=Size",
       .verbs = "read=R write=W nothing="},
      {.name = "umass",
       .summary = "UMass storage traces (SPC)",
       .positions = "ASU,LBA,size,opcode,timestamp",
       .columns = "time=timestamp,file=ASU,tenant=ASU,op=opcode,offset=LBA:sectors,length=size",
       .verbs = "read=r write=w",
       .assumption = "an LBA is 512 bytes, and times are in seconds"},
      {.name = "arc",
       .summary = "the ARC paper's .lis traces",
       .positions = "first_block,block_count,unused,request_number",
       .columns = "key=first_block,blocks=block_count",
       .telltale = [](const Fields& row) { return plain_digits(row[0]) && row[2] == "0"; }},
      {.name = "txt",
       .summary = "one id a line",
       .positions = "key",
       .columns = "key=1",
       .telltale = [](const Fields& row) { return plain_digits(row[0]) || row[0] == "*"; }},
      {.name = "lirs",
       .summary = "the LIRS paper's traces, which are read as txt",
       .positions = "key",
       .columns = "key=1",
       .telltale = never_tells},
      {.name = "vscsi-csv",
       .summary = "libCacheSim's CSV copy of a vscsi trace",
       .columns = "time=time,op=op,size=size,key=lbn",
       .verbs = "read=8|08|28|a8|88|r|read write=a|0a|2a|aa|8a|w|write",
       .writes = "read",
       .assumption = "as in libCacheSim, a request is one block, keyed by its first sector"},
      {.name = "tectonic",
       .summary = "Meta's Tectonic storage traces",
       .columns = "time=op_time,file=block_id+rs_shard_id,tenant=user_name,op=op_name,"
                  "offset=io_offset,length=io_size,repeat=op_count",
       .verbs = "read=getChunkData* write=putChunk*",
       .assumption = "each shard of a Tectonic block is a file of its own"},
      {.name = "thesios",
       .summary = "Google's Thesios disk traces",
       .columns = "time=start_time,file=filename,tenant=application,op=op_type,offset=file_offset,"
                  "length=request_io_size_bytes",
       .verbs = "read=READ write=WRITE"},
      {.name = "kvcache",
       .summary = "Meta's key-value cache traces",
       .columns = "time=op_time?,key=key,op=op,size=size+key_size,repeat=op_count,tenant=usecase?",
       .verbs = "read=GET|GET_LEASE write=SET|SET_LEASE evict=DELETE",
       .writes = "insert",
       .assumption = key_value_assumption},
      {.name = "twitter",
       .summary = "Twitter's cache traces",
       .positions = "timestamp,key,key_size,value_size,client_id,operation,ttl",
       .columns = "time=timestamp,key=key,size=value_size+key_size,op=operation",
       .verbs = "read=get|gets write=set|add|replace|cas|append|prepend|incr|decr evict=delete",
       .writes = "insert",
       .assumption = key_value_assumption},
  };
  return tables;
}

}  // namespace bcsim
