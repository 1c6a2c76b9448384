package io.hyperrect.shell.serve;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.calcite.avatica.AvaticaSeverity;
import org.apache.calcite.avatica.NoSuchConnectionException;
import org.apache.calcite.avatica.remote.ProtobufTranslation;
import org.apache.calcite.avatica.remote.ProtobufTranslationImpl;
import org.apache.calcite.avatica.remote.Service;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.handler.AbstractHandler;
import org.jspecify.annotations.Nullable;

/** Answers Avatica's requests, in JSON or in protocol buffers, whichever the client sent. */
final class RequestHandler extends AbstractHandler {
  private static final int MAX_REQUEST_BYTES = 4 << 20;

  /** A larger request is read and dropped up to here, so that its client can hear why. */
  private static final long MAX_DRAINED_BYTES = 64 << 20;

  private static final String BASIC = "Basic ";

  private final ClientConnections clients;
  private final Service jsonService;
  private final Service protobufService;
  private final ProtobufTranslation protobuf = new ProtobufTranslationImpl();
  private final String password;
  private final ServerEvents events;
  private final ScheduledExecutorService timer;

  RequestHandler(
      ClientConnections clients,
      String password,
      ServerEvents events,
      ScheduledExecutorService timer) {
    this.clients = clients;
    this.password = password;
    this.events = events;
    this.timer = timer;
    jsonService = new ClientService(clients, Serialization.JSON);
    protobufService = new ClientService(clients, Serialization.PROTOBUF);
  }

  @Override
  public void handle(
      String path, Request jetty, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    jetty.setHandled(true);
    if (!request.getMethod().equals("POST") || request.getHeader("Origin") != null) {
      // Browsers send Origin, and no web page may use a server that trusts its own machine.
      response.setStatus(HttpServletResponse.SC_FORBIDDEN);
      response.getWriter().println("This is hyperrect. Connect with Avatica's remote JDBC driver.");
      return;
    }
    InputStream in = request.getInputStream();
    byte[] body = in.readNBytes(MAX_REQUEST_BYTES + 1);
    String address = request.getRemoteAddr();
    String credentials = request.getHeader("Authorization");
    if (!isAuthorised(credentials)) {
      events.refusedLogin(address, credentials != null);
      response.setStatus(HttpServletResponse.SC_UNAUTHORIZED);
      response.setHeader("WWW-Authenticate", BASIC + "realm=\"hyperrect\", charset=\"UTF-8\"");
      return;
    }
    // A wrapped protocol buffer starts with the tag of its first field, never with a brace.
    boolean json = body.length > 0 && body[0] == '{';
    byte[] answer;
    boolean runsStatement = false;
    try {
      if (body.length > MAX_REQUEST_BYTES) {
        long unused = in.skip(MAX_DRAINED_BYTES);
        throw new HyperrectException(
            ErrorCode.LIMIT_EXCEEDED,
            "The request is larger than the limit of " + MAX_REQUEST_BYTES + " bytes");
      }
      Service service = json ? jsonService : protobufService;
      Service.Request asked = decode(body, json);
      if (asked instanceof Service.OpenConnectionRequest opening) {
        asked = ClientConnections.from(address, opening);
      }
      runsStatement =
          ClientWatch.subjectOf(asked).isPresent() && !(asked instanceof Service.PrepareRequest);
      answer = encode(serve(service, asked, jetty.getHttpChannel().getEndPoint()), json);
    } catch (RuntimeException | IOException e) {
      response.setStatus(HttpServletResponse.SC_INTERNAL_SERVER_ERROR);
      if (!runsStatement && !(e instanceof NoSuchConnectionException)) {
        events.refusedRequest(address, SqlErrors.classify(e));
      }
      answer = encode(describe(e), json);
    }
    response.setContentType(json ? "application/json;charset=utf-8" : "application/octet-stream");
    response.getOutputStream().write(answer);
  }

  private Service.Response serve(Service service, Service.Request request, EndPoint socket) {
    ClientWatch watch =
        ClientWatch.subjectOf(request)
            .map(handle -> new ClientWatch(socket, handle, clients, timer))
            .orElse(null);
    try (watch) {
      // The service has one overload for each request, and Avatica keeps its own dispatch private.
      return (Service.Response)
          Service.class.getMethod("apply", request.getClass()).invoke(service, request);
    } catch (ReflectiveOperationException e) {
      throw Failures.unchecked(requireNonNullElse(e.getCause(), e));
    }
  }

  private Service.Request decode(byte[] body, boolean json) {
    try {
      return json
          ? WireJson.MAPPER.readValue(body, Service.Request.class)
          : protobuf.parseRequest(body);
    } catch (IOException | RuntimeException e) {
      throw new HyperrectException(
          ErrorCode.SYNTAX_ERROR, "The request is not one of Avatica's", e);
    }
  }

  private byte[] encode(Service.Response response, boolean json) throws IOException {
    return json
        ? WireJson.MAPPER.writeValueAsBytes(response)
        : protobuf.serializeResponse(response);
  }

  /** The cause, its code and its SQLState, without the server's stack trace. */
  private static Service.ErrorResponse describe(Exception failure) {
    if (failure instanceof NoSuchConnectionException) {
      return error(
          "The connection is closed, or was idle too long and has expired",
          Service.ErrorResponse.MISSING_CONNECTION_ERROR_CODE,
          "08003");
    }
    HyperrectException cause = SqlErrors.classify(failure);
    return error(
        String.valueOf(cause.getMessage()), cause.code().number(), cause.code().sqlState());
  }

  private static Service.ErrorResponse error(String message, int code, String sqlState) {
    return new Service.ErrorResponse(
        List.of(), message, code, sqlState, AvaticaSeverity.ERROR, ClientService.SERVER);
  }

  /** Checks HTTP basic authentication. Any user name will do. */
  private boolean isAuthorised(@Nullable String header) {
    if (password.isEmpty()) {
      return true;
    }
    if (header == null || !header.regionMatches(true, 0, BASIC, 0, BASIC.length())) {
      return false;
    }
    try {
      String credentials =
          new String(Base64.getDecoder().decode(header.substring(BASIC.length()).strip()), UTF_8);
      String given = credentials.substring(credentials.indexOf(':') + 1);
      return MessageDigest.isEqual(given.getBytes(UTF_8), password.getBytes(UTF_8));
    } catch (IllegalArgumentException e) {
      return false;
    }
  }
}
