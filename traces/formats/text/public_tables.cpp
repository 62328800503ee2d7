// The text formats. A new one that differs only in columns, units and words is a row here.
#include "traces/formats/text/table.hpp"
#include "traces/formats/text/telltales.hpp"

namespace bcsim {
namespace {

constexpr std::string_view key_value_assumption =
    "an entry's size is its key's plus its value's; a read that found no value hits if the entry "
    "is cached, and otherwise caches nothing; lifetimes (TTLs) are left out, so nothing expires";

// A file that fits one of these as well as the native CSV is in this format: Meta's has a `key`.
const std::vector<Table>& tables_before_native() {
  static const std::vector<Table> tables = {
      {.name = "msr",
       .summary = "MSR Cambridge block traces",
       .positions = "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime",
       .columns = "time=Timestamp:filetime,file=Hostname+DiskNumber,tenant=Hostname+DiskNumber,"
                  "op=Type,offset=Offset,length=Size",
       .verbs = "read=Read,write=Write"},
      {.name = "alibaba",
       .summary = "Alibaba block traces",
       .positions = "device_id,opcode,offset,length,timestamp",
       .columns = "time=timestamp:us,file=device_id,tenant=device_id,op=opcode,offset=offset,"
                  "length=length",
       .verbs = "read=R,write=W"},
      {.name = "tencent",
       .summary = "Tencent CBS block traces",
       .positions = "Timestamp,Offset,Size,IOType,VolumeID",
       .columns = "time=Timestamp,file=VolumeID,tenant=VolumeID,op=IOType,offset=Offset:sectors,"
                  "length=Size:sectors",
       .verbs = "read=0,write=1",
       .assumption = "offsets and sizes are in sectors of 512 bytes, as Tencent published them",
       .telltale = tell_by_header},
      {.name = "systor",
       .summary = "SYSTOR '17 virtual desktop traces",
       .positions = "Timestamp,Response,IOType,LUN,Offset,Size",
       .columns = "time=Timestamp,file=LUN,tenant=LUN,op=IOType,offset=Offset,length=Size",
       .verbs = "read=R,write=W,skip="},
      {.name = "umass",
       .summary = "UMass storage traces (SPC)",
       .positions = "ASU,LBA,size,opcode,timestamp",
       .columns = "time=timestamp,file=ASU,tenant=ASU,op=opcode,offset=LBA:sectors,length=size",
       .verbs = "read=r,write=w",
       .assumption = "an LBA is 512 bytes, and times are in seconds",
       .ragged = true},
      {.name = "disksim",
       .summary = "DiskSim's ASCII traces",
       .positions = "time,device,sector,sectors,op",
       .columns = "time=time:ms,file=device,offset=sector:sectors,length=sectors:sectors,op=op",
       .verbs = "read=1,write=0",
       .assumption = "a sector is 512 bytes, times are in milliseconds, and op 1 is a read",
       .usual_flags = " --block-size 4KiB",
       .telltale = tell_disksim},
      {.name = "arc",
       .summary = "the ARC paper's .lis traces",
       .positions = "first_block,block_count,unused,request_number",
       .columns = "key=first_block,blocks=block_count",
       .telltale = tell_arc},
      {.name = "txt",
       .summary = "one id a line",
       .positions = "key",
       .columns = "key=1",
       .telltale = tell_id_list},
      {.name = "lirs",
       .summary = "the LIRS paper's traces, which are read as txt",
       .positions = "key",
       .columns = "key=1",
       .is_alias = true,
       .telltale = tell_id_list},
      {.name = "vscsi-csv",
       .summary = "libCacheSim's CSV copy of a vscsi trace",
       .columns = "time=time,op=op,size=size,key=lbn",
       .verbs = "read=8+08+28+a8+88+r+read,write=a+0a+2a+aa+8a+w+write",
       .writes = "read",
       .assumption = "as in libCacheSim, a request is one block, keyed by its first sector"},
      // Its header has Tectonic's names, but its ops are numbers.
      {.name = "baleen",
       .summary = "Meta's Tectonic traces, as published with Baleen",
       .positions = "block_id,io_offset,io_size,op_time,op_name,user_namespace,user_name "
                    "block_id,io_offset,io_size,op_time,op_name,pipeline,user_namespace,user_name "
                    "block_id,io_offset,io_size,op_time,op_name,user_namespace,user_name,"
                    "rs_shard_id,op_count",
       .columns = "time=op_time,file=block_id+rs_shard_id|host_name?,tenant=user_name?,op=op_name,"
                  "offset=io_offset,length=io_size,repeat=op_count?",
       .verbs = "read=1+2+5,write=3+4+6",
       .assumption = "each shard of a Tectonic block is a file of its own, and a request's repeats "
                     "come at once",
       .ragged = true,
       .telltale = tell_baleen},
      {.name = "tectonic",
       .summary = "Meta's Tectonic storage traces",
       .columns = "time=op_time,file=block_id+rs_shard_id,tenant=user_name,op=op_name,"
                  "offset=io_offset,length=io_size,repeat=op_count",
       .verbs = "read=getChunkData*,write=putChunk*",
       .assumption = "each shard of a Tectonic block is a file of its own"},
      {.name = "thesios",
       .summary = "Google's Thesios disk traces",
       .columns = "time=start_time,file=filename,tenant=application,op=op_type,offset=file_offset,"
                  "length=request_io_size_bytes",
       .verbs = "read=READ,write=WRITE"},
      {.name = "kvcache",
       .summary = "Meta's key-value cache traces",
       .columns = "time=op_time?,key=key,op=op,size=size+key_size,repeat=op_count,tenant=usecase?",
       .verbs = "read=GET+GET_LEASE,write=SET+SET_LEASE,evict=DELETE",
       .writes = "replace",
       .assumption = key_value_assumption},
      {.name = "twitter",
       .summary = "Twitter's cache traces",
       .positions = "timestamp,key,key_size,value_size,client_id,operation,ttl",
       .columns = "time=timestamp,key=key,size=value_size+key_size,op=operation",
       .verbs = "read=get+gets,write=set+add+replace+cas+append+prepend+incr+decr,evict=delete",
       .writes = "replace",
       .assumption = key_value_assumption},
      {.name = "ibm",
       .summary = "IBM's object store traces",
       .positions = "timestamp,op,object,size",
       .columns = "time=timestamp:ms,op=op,key=object,size=size",
       .verbs = "read=REST.GET.OBJECT,write=REST.PUT.OBJECT,evict=REST.DELETE.OBJECT,skip=REST.*",
       .writes = "replace",
       .assumption = "a GET reads its whole object, whatever its range; HEAD and COPY are left out",
       .ragged = true,
       .telltale = tell_ibm},
      {.name = "tencent-photo",
       .summary = "Tencent's photo cache traces",
       .positions = "time,photo,encoding,variant,size,hit,terminal,response_time",
       .columns = "time=time,key=photo+encoding+variant,size=size",
       .assumption = "each encoding and variant of a photo is an entry of its own",
       .telltale = tell_tencent_photo},
  };
  return tables;
}

constexpr Table webcachesim_table(std::string_view name, bool is_alias) {
  return {.name = name,
          .summary = "the traces of webcachesim, AdaptSize and LRB",
          .positions = "time,id,size",
          .columns = "time=1,key=2,size=3",
          .assumption =
              "the columns are a time in seconds, an id and a size, and features are left out; an "
              "id with a new size is the same entry (--format webcachesim --columns key=2+3 makes "
              "it another)",
          .ragged = true,
          .is_alias = is_alias,
          .telltale = tell_webcachesim};
}

const std::vector<Table>& tables_after_native() {
  static const std::vector<Table> tables = {
      {.name = "libcachesim-csv",
       .summary = "a table whose header names an object, as libCacheSim's tools write it",
       .columns = "time=time|timestamp|clock_time?,key=object|obj_id|object_id|obj|id,"
                  "size=size|obj_size|object_size?,op=op|operation?,tenant=tenant|tenant_id?",
       .verbs = "read=read++r+get+gets+nop,evict=delete,"
                "write=write+w+set+put+add+replace+cas+append+prepend+incr+decr+update",
       .writes = "read",
       .assumption = "all columns but time, object, size, op and tenant are left out, lifetimes "
                     "(TTLs) among them",
       .telltale = tell_object_header},
      webcachesim_table("webcachesim", false),
      webcachesim_table("lrb", true),
  };
  return tables;
}

}  // namespace

const Table& native_table() {
  static constexpr Table table = {
      .name = "csv",
      .summary = "bcsim's native CSV, or any CSV with --columns",
      .verbs =
          "read=read++r+get+gets,insert=insert,evict=evict+delete,evict_file=evict_file,"
          "restart=restart,resident=resident,write=write+w+set+put"};
  return table;
}

std::vector<const Table*> all_tables() {
  std::vector<const Table*> all;
  for (const Table& table : tables_before_native()) all.push_back(&table);
  all.push_back(&native_table());
  for (const Table& table : tables_after_native()) all.push_back(&table);
  return all;
}

}  // namespace bcsim
