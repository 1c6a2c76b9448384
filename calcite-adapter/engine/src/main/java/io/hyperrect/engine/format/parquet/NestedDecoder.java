package io.hyperrect.engine.format.parquet;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.TextBuilder;
import io.hyperrect.engine.data.column.TextEntries;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.JsonShape;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.io.api.Converter;
import org.apache.parquet.io.api.GroupConverter;
import org.apache.parquet.io.api.RecordMaterializer;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.JsonLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.ListLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.MapKeyValueTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.MapLogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** Decodes the next so many rows of a list, map or struct, as JSON text. */
final class NestedDecoder implements IntFunction<Column> {
  private static final ObjectMapper JSON =
      JsonMapper.builder().enable(StreamWriteFeature.WRITE_BIGDECIMAL_AS_PLAIN).build();

  private final RecordReader<Group> reader;

  NestedDecoder(StoredColumn column, PageReadStore pages) {
    Group root = new Group(column.schema(), unused -> {}, true);
    RecordMaterializer<Group> materializer =
        new RecordMaterializer<>() {
          @Override
          public Group getCurrentRecord() {
            return root;
          }

          @Override
          public GroupConverter getRootConverter() {
            return root;
          }
        };
    reader =
        new ColumnIOFactory().getColumnIO(column.schema()).getRecordReader(pages, materializer);
  }

  @Override
  public Column apply(int rowCount) {
    TextBuilder texts = new TextBuilder();
    int[] codes = new int[rowCount];
    try {
      for (int row = 0; row < rowCount; row++) {
        Object value = reader.read().field(0);
        codes[row] = value == null ? TextEntries.NULL : texts.add(JSON.writeValueAsString(value));
      }
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
    return texts.column(codes);
  }

  static boolean isJson(Type field) {
    return field.getLogicalTypeAnnotation() instanceof JsonLogicalTypeAnnotation;
  }

  /** Adds what the text of a field holds to a shape. */
  static void addShape(Type field, JsonShape shape) {
    addOccurrence(
        field, false, field.isRepetition(Type.Repetition.REPEATED) ? shape.elements() : shape);
  }

  private static void addOccurrence(Type field, boolean wrapper, JsonShape shape) {
    if (isJson(field)) {
      shape.addUnknown();
      return;
    } else if (field.isPrimitive()) {
      ColumnType type = StoredType.of(field.asPrimitiveType()).type();
      shape.addScalar(type.name() == SqlTypeName.VARBINARY ? ColumnType.VARCHAR : type);
      return;
    }
    GroupType group = field.asGroupType();
    Type first = group.getType(0);
    if (wrapper) {
      addShape(first, shape);
    } else if (isList(group)) {
      addOccurrence(
          first, !first.isPrimitive() && wraps(group, first.asGroupType()), shape.elements());
    } else if (isMap(group)) {
      JsonShape values = shape.mapped();
      if (!first.isPrimitive() && first.asGroupType().getFieldCount() > 1) {
        addShape(first.asGroupType().getType(1), values);
      }
    } else {
      group.getFields().forEach(member -> addShape(member, shape.member(member.getName())));
    }
  }

  /** Old writers have no middle level, and mark that by these names. */
  private static boolean wraps(GroupType outer, GroupType repeated) {
    return isList(outer)
        && repeated.getFieldCount() == 1
        && !repeated.getName().equals("array")
        && !repeated.getName().equals(outer.getName() + "_tuple");
  }

  private static boolean isList(GroupType type) {
    return type.getLogicalTypeAnnotation() instanceof ListLogicalTypeAnnotation;
  }

  private static boolean isMap(GroupType type) {
    LogicalTypeAnnotation logical = type.getLogicalTypeAnnotation();
    return logical instanceof MapLogicalTypeAnnotation
        || (logical instanceof MapKeyValueTypeAnnotation && type.getFieldCount() == 1);
  }

  /** Builds each occurrence of a group as a list or a map. */
  private static final class Group extends GroupConverter {
    private final GroupType type;
    private final Consumer<@Nullable Object> sink;
    private final boolean wrapper;
    private final List<Converter> converters = new ArrayList<>();
    private final List<List<@Nullable Object>> fields = new ArrayList<>();

    /** A wrapper only holds its one field, as the middle level of a list does. */
    Group(GroupType type, Consumer<@Nullable Object> sink, boolean wrapper) {
      this.type = type;
      this.sink = sink;
      this.wrapper = wrapper;
      for (Type field : type.getFields()) {
        List<@Nullable Object> values = new ArrayList<>();
        fields.add(values);
        if (field.isPrimitive()) {
          PrimitiveType leaf = field.asPrimitiveType();
          converters.add(new Leaf(leaf, StoredType.of(leaf)::spelled, values::add));
        } else {
          converters.add(
              new Group(field.asGroupType(), values::add, wraps(type, field.asGroupType())));
        }
      }
    }

    @Override
    public Converter getConverter(int field) {
      return converters.get(field);
    }

    @Override
    public void start() {
      fields.forEach(List::clear);
    }

    @Override
    public void end() {
      sink.accept(wrapper || isList(type) ? field(0) : isMap(type) ? entries() : members());
    }

    @Nullable Object field(int index) {
      List<@Nullable Object> values = fields.get(index);
      if (type.getType(index).isRepetition(Type.Repetition.REPEATED)) {
        return new ArrayList<>(values);
      }
      return values.isEmpty() ? null : values.get(0);
    }

    private Map<String, @Nullable Object> members() {
      Map<String, @Nullable Object> members = new LinkedHashMap<>();
      for (int index = 0; index < fields.size(); index++) {
        members.put(type.getFieldName(index), field(index));
      }
      return members;
    }

    private Map<String, @Nullable Object> entries() {
      Map<String, @Nullable Object> entries = new LinkedHashMap<>();
      for (Object entry : fields.get(0)) {
        Iterator<?> pair = ((Map<?, ?>) requireNonNull(entry)).values().iterator();
        entries.put(String.valueOf(pair.next()), pair.hasNext() ? pair.next() : null);
      }
      return entries;
    }
  }
}
